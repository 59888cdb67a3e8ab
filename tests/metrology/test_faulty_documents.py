"""The input documents of `tests/faults/documents.json`, each of which once gave a wrong figure or verdict."""

import json
from pathlib import Path

import pytest

from uncalc import InputError, evaluate

CASES = json.loads((Path(__file__).parents[1] / "faults" / "documents.json").read_text(encoding="utf-8"))


def codes(output):
    return [notice["code"] for notice in output["notices"]]


FIGURES = {
    "outcome": lambda output: output["decision"]["outcome"],
    "probability_outside": lambda output: output["decision"]["probability_outside"],
    "value": lambda output: output["result"]["value"],
    "standard": lambda output: output["standard"],
    "degrees_of_freedom": lambda output: output["degrees_of_freedom"],
    "masked_outliers": lambda output: output["series"]["MIS"]["masked_outliers"],
}


def rounded_past_the_limit(document):
    assert "104.6 ± " in evaluate(document)["decision"]["statement"]


def all_tubes_positive(document):
    output = evaluate(document)
    assert output["result"]["text"] == "more than 1600 (lower confidence bound 797)"
    assert output["coverage_factor"] is None
    assert output["decision"]["outcome"] == "fail"
    assert "k =" not in output["decision"]["statement"]


def percent_sign_in_a_formula(document):
    with pytest.raises(InputError, match=r"(?i)(drop|leave out|remove|without).*%|%.*(drop|leave|remove)"):
        evaluate(document)
    assert evaluate({**document, "model": document["model"].removesuffix("%")})["result"]["value"] == 50


@pytest.mark.parametrize("name", CASES)
def test_each_document_gives_what_is_right(name):
    document, right = CASES[name]["input"], CASES[name]["right"]
    if isinstance(right, str):
        globals()[name.replace("-", "_")](document)
        return
    output = evaluate(document)
    for key, expected in right.items():
        if key == "notice":
            assert expected in codes(output)
        elif key == "value with convert_units":
            assert evaluate({**document, "convert_units": True})["result"]["value"] == pytest.approx(expected)
        elif isinstance(expected, str | list):
            assert FIGURES[key](output) == expected
        else:
            tolerance = 0.005 if key == "probability_outside" else 1e-9
            assert FIGURES[key](output) == pytest.approx(expected, rel=tolerance)
