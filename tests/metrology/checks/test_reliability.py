import numpy as np
import pytest
from scipy import stats

from tests.support import example
from uncalc.methods.nested.calculation.reliability import component_evidence
from uncalc.metrology.checks.reliability import expanded_range
from uncalc.metrology.documents import Output
from uncalc.metrology.evaluation import evaluate


def nested(**sds):
    return evaluate(
        {"method": "nested", "series": {name: {"sd": sd, "n": 20} for name, sd in sds.items()}}
    ).output


def test_twenty_results_fix_the_uncertainty_to_the_chi_squared_range():
    """Chi-squared with 19 degrees of freedom runs from 8.907 to 32.852."""
    general = Output(
        method="toxicity",
        basis="relative",
        standard=5,
        expanded=10,
        coverage_factor=2,
        confidence=95,
        degrees_of_freedom=19,
    )
    for output in (general, nested(LCS=2, MIS=5)):
        found = expanded_range(output)
        factors = (found.low / output.expanded, found.high / output.expanded)
        assert factors == pytest.approx(((19 / 32.852) ** 0.5, (19 / 8.907) ** 0.5), rel=1e-4)
    assert "between 7.6 and 15 %" in expanded_range(general).statement
    assert expanded_range(general.model_copy(update={"degrees_of_freedom": None})) is None


def test_no_scatter_has_no_range():
    assert expanded_range(nested(MIS=0)) is None


def test_the_range_holds_when_much_is_put_down_to_the_spike():
    true = {"ICS": 1, "ICV": 5, "LCS": 5.5, "MIS": 6}
    rng, held = np.random.default_rng(3), []
    for _ in range(500):
        output = nested(**{name: sd * float(np.sqrt(rng.chisquare(19) / 19)) for name, sd in true.items()})
        found = expanded_range(output)
        held.append(found.low <= output.coverage_factor * (36 - 25 + 1) ** 0.5 <= found.high)
    assert np.mean(held) >= 0.93


@pytest.mark.parametrize("bias", [0, 0.05, 0.2])
def test_the_range_allows_for_a_reference_materials_bias_being_measured(bias):
    sd, certified_standard, n = 0.05, 0.013, 10
    true = 2 * (sd**2 + bias**2 + sd**2 / n + certified_standard**2) ** 0.5
    rng, held = np.random.default_rng(5), []
    for _ in range(400):
        control, results = rng.normal(1 + bias, sd, (2, n)).tolist()
        material = {"certified": 1, "certified_standard": certified_standard, "results": results}
        document = {"basis": "absolute", "control": control, "reference_material": material}
        found = expanded_range(evaluate({"method": "nordtest", **document}).output)
        held.append(found.low <= true <= found.high)
    assert 0.92 <= np.mean(held) <= 0.995


def test_coppers_spike_preparation_cannot_be_told_from_zero():
    found = component_evidence(evaluate(example("nested-copper")["input"]).output)
    assert {name: one.distinct for name, one in found.items()} == {
        "IME": True,
        "SPE": False,
        "PME": True,
        "MIE": True,
    }
    assert found["MIE"].p_value == pytest.approx(stats.f.sf((11.1459693 / 7.180842569) ** 2, 19, 19))


def test_a_clamped_component_is_not_distinct():
    assert not component_evidence(nested(LCS=5, MIS=4))["MIE"].distinct
