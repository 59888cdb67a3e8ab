"""Budgets that 0.1.0 got wrong or refused, and those that it got right, which must not move."""

import json
from pathlib import Path

import pytest

from tests.methods.budget.support import levels
from tests.support import ROOT
from uncalc.errors import InputError
from uncalc.methods.budget.calculation import METHOD
from uncalc.metrology.evaluation import apply, evaluate, reopen
from uncalc.reports.differences import compare_outputs
from uncalc.reports.presentation import charts_of

FAULTS = json.loads((ROOT / "tests" / "faults" / "documents.json").read_bytes())
# Inputs with the outputs that release 0.1.0 gave for them. Never regenerate these with a later version.
RELEASED = json.loads((Path(__file__).parent / "outputs-0.1.0.json").read_bytes())
CORRECTED = ("blank-from-the-same-line", "decision-needs-monte-carlo")


def output_of(name, **changes):
    return evaluate(FAULTS[name]["input"] | changes).output


@pytest.mark.parametrize("name", ["blank-from-the-same-line", "standard-additions", "two-micro-signs"])
def test_figures(name):
    output = output_of(name)
    for key, right in FAULTS[name]["right"].items():
        assert getattr(output.result if key == "value" else output, key) == pytest.approx(right)


@pytest.mark.parametrize("name", ["decision-needs-monte-carlo", "exclusive-limit", "guard-band-for-a-risk"])
def test_verdicts(name):
    decision, right = output_of(name).decision, FAULTS[name]["right"]
    assert decision.outcome == right["outcome"]
    if "probability_outside" in right:
        assert decision.probability_outside == pytest.approx(right["probability_outside"], rel=0.005)


@pytest.mark.parametrize("name", ["grams-less-milligrams", "celsius-as-a-factor"])
def test_warnings(name):
    assert levels(output_of(name))[FAULTS[name]["right"]["notice"]] == "warning"


def test_grams_less_milligrams_are_converted():
    assert output_of("grams-less-milligrams", convert_units=True).result.value == pytest.approx(10.003)


def test_a_percent_sign_gets_a_hint():
    with pytest.raises(InputError, match="Drop the % sign"):
        output_of("percent-sign-in-a-formula")
    assert output_of("percent-sign-in-a-formula", model="m/V*100").result.value == 50


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_budget_keeps_its_figures_and_draws_unless_a_correction_explains_them(name):
    given, issued = RELEASED[name]
    changed = compare_outputs(issued, evaluate(given).output_document(), same_version=False).changed
    changed.pop("output.decision.statement", None)
    assert bool(changed) == (name in CORRECTED)
    assert [
        p for p in changed if not any(c.explains(p, "0.1.0", given, issued) for c in METHOD.corrections)
    ] == []


def test_a_released_record_is_drawn_and_judges_a_later_limit_by_its_histogram():
    assert b"Residuals" in charts_of(reopen(*RELEASED["every-kind"]))["calibration-7"].svg()
    record = reopen(*RELEASED["decision-needs-monte-carlo"])
    decision = apply(record, 1, limit={"upper": 1.1, "rule": "guard_band"}).decision
    assert (decision.outcome, decision.probability_outside) == ("fail", pytest.approx(31.3, abs=0.5))
