"""`uncalc verify`, on attachments and on the pages that carry them."""

import copy
import io
import json

import pytest
from django.core.management import call_command
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfWriter

from tests.reviewing import WITH_WARNINGS, attachment_of, copper_series, pdf_attaching, reattached
from tests.support import at_path, example, example_names, run_uncalc
from uncalc.errors import InputError
from uncalc.metrology.corrections import Correction
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.pdf import render_reports
from uncalc.reports.report import standalone_report
from uncalc.services.standalone.verify import verify


def bare(name="nested-copper", **changes):
    given = {**example(name)["input"], **changes}
    return {"input": given, "output": evaluate(given).output_document()}


def verdict_on(attachment):
    [verdict] = verify(pdf_attaching(attachment), "report.pdf")
    return verdict


def changed(attachment, path, change):
    attachment = copy.deepcopy(attachment)
    parent, _, key = path.rpartition(".")
    holder = at_path(attachment, parent)
    key = int(key) if isinstance(holder, list) else key
    holder[key] = change(holder[key])
    return attachment


def figures(value, path):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from figures(inner, f"{path}.{key}")
    elif isinstance(value, float) and abs(value) > 1e-14:
        yield path


COPPER = bare()


@pytest.fixture(scope="module")
def two_drafts():
    evaluations = [evaluate(example(name)["input"]) for name in ("nested-copper", WITH_WARNINGS)]
    return render_reports([standalone_report(e, "Cuivre «total»", "水", "ICP fluff") for e in evaluations])


@pytest.mark.parametrize("name", [name for name in example_names() if not name.startswith("check")])
def test_input_and_output_alone_recompute(name):
    verdict = verdict_on(bare(name))
    assert (verdict.differences, verdict.remarks) == ([], [])


@given(st.sampled_from(list(figures(COPPER["output"], "output"))))
def test_any_changed_figure_is_named_but_not_its_last_digit(path):
    [difference] = verdict_on(changed(COPPER, path, lambda x: x * 1.000001)).differences
    assert difference.startswith(f"{path} is ")
    assert verdict_on(changed(COPPER, path, lambda x: x * (1 + 1e-13))).differences == []


def test_tiny_figures_are_not_taken_for_rounding():
    assert verdict_on(changed(bare(result=1e-15), "output.result.low", lambda x: 2 * x)).differences


@pytest.mark.parametrize(
    ("path", "change"),
    [
        ("input.series.MIS.deviations.0", lambda old: 13),
        ("input.confidence", lambda old: "high"),
        ("output.expanded", lambda old: None),
        ("output.expanded", str),
        ("output.expanded", lambda old: float("nan")),
        ("output.expanded", lambda old: 10**400),
        ("output.units", lambda old: "g/L"),
        ("output.result.text", lambda old: old.replace("2.3", "1.3")),
        ("output.result.text", lambda old: old.replace("mg", "µg")),
        ("output.notices", lambda old: []),
        ("output.notices", lambda old: [*old, 7]),
        ("output.notices.0.message", lambda old: old.replace("24", "42")),
        ("output.series.ICS.outliers", lambda old: []),
    ],
)
def test_an_alteration_is_a_difference(path, change):
    assert verdict_on(changed(COPPER, path, change)).differences


def test_an_emptied_output_does_not_verify():
    assert verdict_on({**COPPER, "output": {}}).differences


def test_another_versions_words_and_keys_earn_remarks():
    attachment = changed(COPPER, "output.notices.0.message", lambda old: f"Note well (SOP 8.9). {old}")
    attachment["output"]["later_key"] = 1.5
    del attachment["output"]["distribution"]
    attachment["output"]["notices"].append({"code": "later", "level": "note", "message": "New."})
    verdict = verdict_on({**attachment, "software": "99.0.0", "later": True})
    assert verdict.differences == []
    assert len(verdict.remarks) == 5


def test_an_earlier_versions_notices_may_have_any_level_and_figures():
    attachment = changed(
        COPPER, "output.notices.0", lambda old: {**old, "level": "warning", "message": "42 %"}
    )
    assert verdict_on({**attachment, "software": "0.1.0"}).differences == []
    assert verdict_on(attachment).differences


def test_a_later_correction_is_named_with_the_old_and_new_figures(monkeypatch, tmp_path, capsys):
    fix = Correction(
        "0.2.0", "Sums were off.", lambda given, output: given["result"] == 10, ("output.result.*",)
    )
    monkeypatch.setattr("uncalc.services.standalone.verify.CORRECTIONS", (fix,))
    old = {**changed(COPPER, "output.result.low", lambda x: 8.5), "software": "0.1.0"}
    (tmp_path / "old.pdf").write_bytes(pdf_attaching(old))
    call_command("verify", tmp_path / "old.pdf")
    printed = capsys.readouterr().out
    assert "The report is unaltered" in printed
    assert "Corrected in uncalc 0.2.0: Sums were off." in printed
    assert "output.result.low is 8.5 in the report, and recomputes as 7.6" in printed

    assert verdict_on({**old, "software": "0.2.0"}).differences
    assert verdict_on(changed(old, "output.expanded", lambda x: 20)).differences
    assert verdict_on({**old, "fingerprint": "0" * 64}).differences
    other = changed(bare(result=20), "output.result.low", lambda x: 8.5)
    assert verdict_on({**other, "software": "0.1.0"}).differences


def test_a_later_versions_input_is_unreadable_rather_than_different():
    attachment = {**COPPER, "software": "99.0.0", "input": {**COPPER["input"], "later_key": 1}}
    with pytest.raises(InputError, match="made by uncalc 99"):
        verdict_on(attachment)


def test_a_second_attachment_cannot_hide_behind_the_first():
    writer, file = PdfWriter(io.BytesIO(pdf_attaching(COPPER))), io.BytesIO()
    writer.add_attachment("estimate.json", json.dumps(bare(confidence=80)).encode())
    writer.write(file)
    assert "2 different attachments" in verify(file.getvalue(), "report.pdf")[0].differences[0]


def test_pages_that_disagree_with_a_consistent_attachment(two_drafts):
    first, second = attachment_of(two_drafts)
    forged = [{**first, **bare(series=copper_series(MIS=3.7))}, {**second, "technology": "GC"}]
    one, other = verify(reattached(two_drafts, forged), "report.pdf")
    assert "do not print the recomputed uncertainty" in one.differences[0]
    assert other.differences == ["The pages do not print the attachment's technology, GC."]
    assert "prints 2 reports" in verify(reattached(two_drafts, first), "report.pdf")[0].differences[0]


@given(st.data())
def test_a_damaged_file_never_gives_a_traceback(data):
    pdf = bytearray(pdf_attaching(COPPER))
    for _ in range(3):
        pdf[data.draw(st.integers(-700, 700))] = data.draw(st.integers(0, 255))
    try:
        assert verify(bytes(pdf), "report.pdf")
    except InputError as error:
        assert "report.pdf" in error.problems[0].place


def test_the_command_needs_no_database(two_drafts, tmp_path):
    files = {
        "drafts": (two_drafts, 0, "not a digital signature"),
        "altered": (
            pdf_attaching(changed(COPPER, "output.expanded", lambda x: 20)),
            1,
            "output.expanded is 20",
        ),
        "cut": (two_drafts[:5000], 2, "damaged or cut short"),
    }
    for name, (content, status, words) in files.items():
        (tmp_path / name).write_bytes(content)
        ran = run_uncalc("verify", tmp_path / name, data=tmp_path / "data")
        assert ran.returncode == status
        assert words in ran.stdout + ran.stderr
        assert "Traceback" not in ran.stderr
        assert ran.stdout.count("The pages print the same") == (2 if name == "drafts" else 0)
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a PDF"),
        (pdf_attaching(b"{"), "not JSON"),
        (pdf_attaching([]), '"input" and an "output"'),
        (pdf_attaching({"input": {}}), '"input" and an "output"'),
        (pdf_attaching(COPPER).replace(b"estimate", b"anything"), "no attachment named"),
    ],
    ids=range(5),
)
def test_an_unreadable_file_says_why(content, words):
    with pytest.raises(InputError, match=words):
        verify(content, "report.pdf")
