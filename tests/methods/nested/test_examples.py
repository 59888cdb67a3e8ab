from decimal import Decimal

import pytest

from tests.support import assert_expected, at_path, example, example_names
from uncalc.metrology.evaluation import evaluate, reopen

NAMES = [*example_names("nested-"), *example_names("reported-"), *example_names("with-sampling-")]


@pytest.mark.parametrize("name", NAMES)
def test_expected_figures(name):
    case = example(name)
    output = evaluate(case["input"]).output_document()
    assert_expected(output, {path: value for path, value in case["expected"].items() if value is not None})
    assert all(at_path(output, path) is None for path, value in case["expected"].items() if value is None)


@pytest.mark.parametrize("name", [name for name in NAMES if example(name)["printed"]])
def test_printed_figures_agree_except_where_the_source_slips(name):
    case = example(name)
    output = evaluate(case["input"]).output_document()
    for path, printed in case["printed"].items():
        last_digit = 10.0 ** Decimal(printed).as_tuple().exponent
        agrees = abs(at_path(output, path) - float(printed)) <= last_digit
        assert agrees == (path not in case["differs"]), path


@pytest.mark.parametrize("name", NAMES)
def test_stored_documents_reopen_as_they_were(name):
    first = evaluate(example(name)["input"])
    assert reopen(first.input_document(), first.output_document()).output == first.output
    assert evaluate(first.input_document()).output == first.output


def test_copper_reads_as_the_sop_prints_it():
    output = evaluate(example("nested-copper")["input"]).output
    assert output.result.text == "10.0 ± 2.3 mg/L"
    assert output.corrected.text == "9.5 ± 2.2 mg/L"
    assert output.predicted.text == "9.5 (7.7 to 12.3) mg/L"
