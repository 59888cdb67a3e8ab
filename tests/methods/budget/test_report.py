import pytest

from tests.estimating import pdf_text
from tests.methods.budget.support import correlated, evaluation, source
from tests.support import example
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.presentation import get_presentation
from uncalc.services.estimates.starters import starters_for
from uncalc.services.standalone.documents import write_pdf


@pytest.fixture
def printed(tmp_path):
    def text(evaluated):
        write_pdf([evaluated], tmp_path / "report.pdf")
        return pdf_text((tmp_path / "report.pdf").read_bytes())

    return text


REPORTED = {
    "budget-cadmium-standard": ["1002.7 ± 1.7 mg/L", "± 0.0001 ÷ √3"],
    "budget-counting-efficiency": ["83 ± 25 dpm", "√600"],
    "budget-lead-as-printed": ["1.70 ± 0.22 mg/kg", "± 13.0 %"],
    "budget-lead-from-raw-data": ["1.70 ± 0.12 mg/kg", "8.494", "Residuals", "negligible"],
    "budget-mass-monte-carlo": ["1.23 ± 0.11 mg", "Not confirmed", "1.08 to 1.38 mg", "1,000,000 trials"],
    "budget-method-3050b": ["50.0 ± 1.4 mg/kg", "not counted", "U-shaped"],
    "budget-parathion-calibration": ["17.4 ± 2.9 µg/mL", "3.182", "292304"],
    "budget-quadratic-pontius": ["2066530 ± 590", "× standard²"],
    "budget-response-factor": ["21 ± 10", "weights of 1/x²", "27.9 %", "Read back"],
    "budget-weighted-massart-low": ["5.9 ± 2.5", "the weights given", "1.417", "Weighted residuals"],
}


@pytest.mark.parametrize("name", REPORTED)
def test_examples(printed, name):
    text = printed(evaluate(example(name)["input"]))
    assert [figure for figure in REPORTED[name] if figure not in text] == []


def test_a_long_budget_lists_every_source_and_one_total(printed):
    document = starters_for("budget")["acid-digestion"].document
    text = printed(evaluate(document))
    assert all(each["name"] in text for each in document["sources"])
    assert text.count("Combined standard uncertainty") == 1


def test_names_stay_text(printed):
    names = "<b>$x^$</b>", "a & b"
    sources = source(names[0], 100, 3, origin="<img src=x>"), source(names[1], 100, 4)
    text = printed(evaluation(None, *sources, result=10, correlations=correlated((*names, 1))))
    for figure in (*names, "<img src=x>", "10.0 ± 1.4", "Correlations 49.0"):
        assert figure in text


@pytest.mark.parametrize(("model", "more"), [("x - x", {}), ("(x - 1)^2", {}), (None, {"result": 0})])
def test_no_uncertainty_is_never_printed_as_zero(printed, model, more):
    text = printed(evaluation(model, source("x", 1, 0.1), monte_carlo={"trials": 1000}, **more))
    assert "No uncertainty can be stated" in text
    assert "± 0 " not in text


def test_a_product_is_compared_in_percent():
    evaluated = evaluation(None, source("a", 10, 0.3), source("b", 10, 0.2, sensitivity=-2), result=7)
    figures = get_presentation("budget").figures(evaluated)
    assert [figure.value for figure in figures] == pytest.approx([3, 4, 5, 10])
    assert {figure.units for figure in figures} == {"%"}
