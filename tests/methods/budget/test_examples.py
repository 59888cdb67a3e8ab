import json
from decimal import Decimal

import pytest

from tests.methods.budget.support import levels
from tests.support import assert_expected, at_path, example, example_names
from uncalc.metrology.evaluation import evaluate, reopen


@pytest.mark.parametrize("name", example_names("budget-"))
def test_example(name):
    worked = example(name)
    evaluation = evaluate(worked["input"])
    output = evaluation.output_document()
    assert_expected(output, worked["expected"])
    for path, printed in worked["printed"].items():
        last_digit = 10.0 ** Decimal(printed).as_tuple().exponent
        agrees = abs(at_path(output, path) - float(printed)) <= last_digit * 1.0001
        assert agrees == (path not in worked["differs"]), path
    stored = json.loads(json.dumps([evaluation.input_document(), output], allow_nan=False))
    assert reopen(*stored).output == evaluation.output


def test_jcgm_101_mass_calibration_by_monte_carlo():
    output = evaluate(example("budget-mass-monte-carlo")["input"]).output
    assert output.monte_carlo.standard == pytest.approx(0.0754, abs=0.0005)
    assert output.monte_carlo.low == pytest.approx(1.084, abs=0.003)
    assert output.monte_carlo.high == pytest.approx(1.384, abs=0.003)
    assert levels(output) == {"nonlinear": "warning", "zero_sensitivity": "note"}
    assert not any(line.negligible for line in output.sources)


def test_lead_from_raw_data_as_reported():
    output = evaluate(example("budget-lead-from-raw-data")["input"]).output
    assert output.result.text == "1.70 ± 0.12 mg/kg"
    assert [line.name for line in output.sources if not line.negligible] == ["x", "p"]
