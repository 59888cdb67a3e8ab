"""Validation passes as installed, and fails on a wrong figure of any kind."""

import json
import re
import shutil

import pytest
from django.core.management import CommandError, call_command

from tests.estimating import pdf_text
from tests.support import EXAMPLES, example, example_names, run_uncalc
from uncalc.management.commands import validate as command
from uncalc.methods.nested.calculation import back_out
from uncalc.services.standalone.validation.report import validate


def altered(folder, name, change):
    held = json.loads((EXAMPLES / name).read_bytes())
    change(held)
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(json.dumps(held))
    return validate(folder)


def test_every_example_and_table_agrees():
    validation = validate()
    assert validation.passed
    found = {each.name: each for each in validation.examples}
    assert set(found) == {*example_names(), "grubbs", "student"}
    assert len(found["grubbs"].comparisons) == 36
    for name in example_names():
        held = example(name)
        assert len(found[name].slips) == len(held["differs"])
        assert found[name].note or not held["differs"]
        if re.search("made.up|not a published", held["source"], re.IGNORECASE):
            assert not found[name].published
        assert len(found[name].comparisons) >= len({*held["expected"], *held["printed"]} - {"notices"})


def test_the_command_needs_no_database_and_writes_a_report(tmp_path):
    done = run_uncalc("validate", "--pdf", tmp_path / "report.pdf", data=tmp_path / "data")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Passed: all" in done.stdout
    assert not (tmp_path / "data").exists()
    text = pdf_text((tmp_path / "report.pdf").read_bytes())
    for phrase in (
        "Expanded uncertainty 23.3 23.326046 23.326046",
        "drops a factor of ten",
        "Made-up",
        "scipy",
    ):
        assert phrase in text


@pytest.mark.parametrize(
    ("name", "part", "path", "value"),
    [
        ("nested-copper", "expected", "expanded", 23.3261),
        ("nested-copper", "expected", "series.ICS.outliers", [6]),
        ("nested-copper", "expected", "components.PME.standard", None),
        ("nested-copper", "expected", "components.SCE.standard", 0),
        ("nested-copper", "expected", "components.XYZ.standard", None),
        ("nested-copper", "expected", "notices", ["clamped"]),
        ("nested-copper", "printed", "expanded", "23.2"),
        ("nested-copper", "printed", "recovery", "104.0"),
        ("check-action-level", "expected", "decision.outcome", "pass"),
        ("toxicity-daphnia", "expected", "expanded", 53.0),
        ("budget-mass-monte-carlo", "approximate", "monte_carlo.low", {"value": 1.09, "within": 0.003}),
    ],
)
def test_one_wrong_figure_fails(tmp_path, name, part, path, value):
    validation = altered(tmp_path, f"{name}.json", lambda held: held[part].update({path: value}))
    assert not validation.passed
    assert len(validation.failures[0].differences) == 1


def test_a_slip_must_be_declared(tmp_path):
    assert not altered(tmp_path, "toxicity-daphnia.json", lambda held: held["differs"].clear()).passed


def test_a_wrong_table_fails(tmp_path):
    def change(table):
        table["rows"][0][1][3] = "1.942"

    [failure] = altered(tmp_path, "tables/grubbs.json", change).failures
    assert [difference.label for difference in failure.differences] == ["7 results, risk 5 %"]


def test_missing_or_damaged_examples_fail(tmp_path):
    assert "missing" in validate(tmp_path).verdict
    assert not validate(tmp_path).passed
    (tmp_path / "cut-short.json").write_text('{"source": ')
    assert "could not be run" in validate(tmp_path).failures[0].error


def test_a_fault_in_the_arithmetic_exits_1_and_is_in_the_report(tmp_path, monkeypatch, capsys):
    shutil.copy(EXAMPLES / "nested-copper.json", tmp_path)
    monkeypatch.setattr(command, "validate", lambda: validate(tmp_path))
    monkeypatch.setattr(back_out, "routine_standard", lambda components: 11.2)
    with pytest.raises(CommandError, match="Failed: 1 of 1") as raised:
        call_command("validate", pdf=tmp_path / "report.pdf")
    assert raised.value.returncode == 1
    assert "DIFFERS: Standard uncertainty: expected 11.144662, computed 11.2" in capsys.readouterr().out
    assert "11.144662 11.2 Differs" in pdf_text((tmp_path / "report.pdf").read_bytes())
