"""Products, coverage, and a budget applied to other results."""

import pytest

from tests.methods.budget.support import budget, evaluation, levels, refusal, source
from uncalc.errors import InputError

MASS, VOLUME = source("Mass", 2, 0.06, sensitivity=-1), source("Flask volume", 50, 1, sensitivity=2)


def applied(evaluated, value):
    return evaluated.method.apply(evaluated.input, evaluated.output, value)


@pytest.mark.parametrize("result", [40, -40])
def test_a_product(result):
    output = budget(None, MASS, VOLUME, source("Oven", 0, 5, sensitivity=0), result=result)
    assert (output.basis, output.standard, output.relative_expanded) == (
        "absolute",
        pytest.approx(2),
        pytest.approx(10),
    )
    assert (output.result.low, output.result.high) == pytest.approx((result - 4, result + 4))
    assert [line.contribution for line in output.sources] == pytest.approx([1.2, 1.6, 0])
    assert [line.share for line in output.sources] == pytest.approx([36, 64, 0])
    assert [line.counted for line in output.sources] == [True, True, False]


def test_a_product_needs_a_result_and_factors_that_are_not_zero():
    assert refusal(None, MASS).startswith("result: is missing")
    assert "sources.1: “Blank” has a value of zero" in refusal(None, MASS, source("Blank", 0, 1), result=1)


def test_negligible_is_under_a_third_of_the_largest():
    output = budget("a + b + c", source("a", 1, 0.9), source("b", 1, 0.3), source("c", 1, 0.29))
    assert [line.negligible for line in output.sources] == [False, False, True]
    assert output.standard == pytest.approx((0.81 + 0.09 + 0.0841) ** 0.5)


@pytest.mark.parametrize("own", [40, 0])
def test_a_product_scales_to_any_result(own):
    evaluated = evaluation(None, MASS, VOLUME, result=own, units="mg/L")
    assert levels(evaluated.output) == ({} if own else {"zero_result": "warning"})
    assert applied(evaluated, 250).result.text == "250 ± 25 mg/L"
    assert levels(applied(evaluated, 0)) == {"zero_result": "warning"}


def test_counts_do_not_scale_and_say_so():
    evaluated = evaluation(None, {"name": "Counts", "counts": 400}, result=10)
    assert levels(applied(evaluated, 1)) == {"level_dependent": "note"}
    assert levels(applied(evaluated, 10)) == {}


def test_an_equation_holds_for_its_own_result_only():
    x = source("x", 1.696, 0.06)
    evaluated = evaluation("x", x)
    assert applied(evaluated, 1.70).result.text == "1.70 ± 0.12"
    with pytest.raises(InputError, match=r"only for the result that its sources give, 1\.70 ± 0\.12"):
        applied(evaluated, 1.8)
    assert budget("x", x, result=1.7).result.value == 1.696
    assert refusal("x", x, result=5).startswith("result: A budget with an equation")


def test_student_rounds_the_degrees_of_freedom_down():
    sources = source("a", 1, 3, degrees_of_freedom=2), source("b", 1, 4, degrees_of_freedom=5)
    output = budget("a + b", *sources, coverage_factor="student", confidence=99)
    assert output.degrees_of_freedom == pytest.approx(625 / (81 / 2 + 256 / 5))
    assert output.coverage_factor == pytest.approx(3.707, abs=5e-4)


def test_student_without_degrees_of_freedom_is_normal():
    output = budget("a", source("a", 1, 3), coverage_factor="student")
    assert (output.distribution, output.coverage_factor) == ("normal", pytest.approx(1.959964))


def test_two_is_too_small_a_factor_for_three_readings():
    assert levels(budget("x", {"name": "x", "readings": [1, 2, 4]})) == {"few_degrees_of_freedom": "warning"}
    assert levels(budget("x", {"name": "x", "readings": [1, 2, 4] * 3})) == {}


@pytest.mark.parametrize("size", [1e-90, 1e90])
def test_extreme_sizes_keep_their_precision(size):
    output = budget("a * b", source("a", size, 0.03 * size), source("b", size, 0.04 * size))
    assert output.relative_standard == pytest.approx(5)
