import json
from decimal import Decimal

import pytest

from tests.methods.documents import METHODS
from tests.support import ROOT, assert_expected, at_path, example, example_names
from uncalc.metrology.documents import Input
from uncalc.metrology.evaluation import evaluate

NAMES = [name for method in METHODS for name in example_names(method)]


@pytest.mark.parametrize("name", NAMES)
def test_worked_example(name):
    case = example(name)
    output = evaluate(case["input"]).output_document()
    assert_expected(output, case["expected"])
    for path, printed in case["printed"].items():
        # The last digit of 200 is its 2.
        figure = Decimal(printed) if "." in printed else Decimal(printed).normalize()
        agrees = abs(at_path(output, path) - float(figure)) <= 10.0 ** figure.as_tuple().exponent
        assert agrees == (path not in case["differs"]), path


@pytest.mark.parametrize("method", METHODS)
def test_the_manuals_example_runs_and_every_key_is_described(method):
    page = (ROOT / "docs" / "methods" / f"{method}.md").read_text(encoding="utf-8")
    made = evaluate(json.loads(page.split("```json")[1].split("```")[0]))
    assert made.output.method == method
    own_keys = set(made.method.input.model_fields) - set(Input.model_fields)
    assert [key for key in own_keys if f"`{key}`" not in page] == []
