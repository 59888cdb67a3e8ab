import pytest

from uncalc.errors import InputError
from uncalc.metrology.evaluation import evaluate

VALID = {"method": "nested", "series": {"MIS": {"sd": 5, "n": 20}}}


@pytest.mark.parametrize(
    ("document", "text"),
    [
        ([], 'An input document is a JSON object with a "method" key.'),
        ({}, "method: is missing"),
        ({"method": "nest"}, "method: is 'nest'; it must be one of nested,"),
        ({"method": ["nested"]}, "method: is"),
        ({"method": "nested"}, "series: is missing."),
        ({**VALID, "confidance": 95}, "confidance: is not a known key"),
        ({**VALID, "coverage_factor": 2}, "coverage_factor: is not a known key"),
        ({**VALID, "confidence": 0.95}, "confidence: must be at least 50."),
        ({**VALID, "confidence": 100}, "confidence: must be at most 99.99."),
        ({**VALID, "result": float("nan")}, "result: must be a finite number."),
        ({**VALID, "result": float("inf")}, "result: must be a finite number."),
        ({**VALID, "result": 10**400}, "result: must be"),
        ({**VALID, "result": True}, "result: must be a number."),
        ({**VALID, "result": "1,5"}, "result: must be a number."),
        ({**VALID, "limit": {"upper": 1, "rule": "strict"}}, "limit.rule: must be 'simple'"),
        ({**VALID, "series": {"MIS": [1]}}, "series.MIS: must be an object with keys."),
        ({**VALID, "series": {"MIS": {"sd": 5, "n": 7.5}}}, "series.MIS.n: must be a whole number."),
        ({**VALID, "series": {"FDS": {"pairs": [[1]]}}}, "series.FDS.pairs.0.1: is missing."),
        ({**VALID, "series": {"MIS": {"deviations": [0] * 100_001}}}, "the limit is 100,000."),
        ({**VALID, "result": 1e100, "series": {"MIS": {"sd": 1e100, "n": 7, "bias": "x"}}}, "MIS.bias"),
    ],
)
def test_an_error_names_its_place_and_cause(document, text):
    with pytest.raises(InputError) as raised:
        evaluate(document)
    assert text in str(raised.value)


def test_every_problem_is_listed():
    with pytest.raises(InputError) as raised:
        evaluate({**VALID, "series": {"MIS": {"deviations": [1, None, "x"]}}})
    assert [p.place for p in raised.value.problems] == ["series.MIS.deviations.1", "series.MIS.deviations.2"]


def test_the_input_document_keeps_only_what_was_given():
    assert evaluate(VALID).input_document() == VALID
