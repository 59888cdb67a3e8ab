import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.methods.budget.support import budget, levels, refusal, source
from uncalc.errors import InputError

X, Y = source("x", 3, 0.1), source("y", 2, 0.2)


@pytest.mark.parametrize(
    ("model", "value"),
    [
        ("x^y", 9),
        ("x**y", 9),
        ("2 * x^2 + 1", 19),
        ("-x^2", -9),
        ("(-x)^2", 9),
        ("y^x^2", 512),
        ("y^-x^2", 1 / 512),
        ("y^-1 * x", 1.5),
        ("x - y - 1", 0),
        ("12 / x / y", 2),
        ("x - -y + +1", 6),
        ("x × y − 8 ÷ y", 2),
        ("\n x\t* 1.5E+1 + .5 + 2. ", 47.5),
        ("pi * x", 3 * math.pi),
        ("=SQRT(x) * Ln(y) / LOG10(1000) * PI()", 3**0.5 * math.log(2) / 3 * math.pi),
        ("π·x²", 9 * math.pi),
        ("-x² + (x + y)³", 116),
        ("y^x²", 512),
        ("y²^x", 64),
        ("x × 10⁻³ × y¹⁰", 3.072),
        ("x / √3 * y", 2 * 3**0.5),
        ("√(x² + y⁴)", 5),
        ("(" * 50 + "x" + ")" * 50, 3),
        ("-" * 1998 + "x", 3),
        ("+".join("x" * 1000), 3000),
    ],
    ids=lambda each: str(each)[:20],
)
def test_arithmetic_reads_as_written(model, value):
    assert budget(model, X, Y).result.value == pytest.approx(value)


@pytest.mark.parametrize(
    "name", ["yield", "lambda", "abs", "e", "ρ_air", "µ", "__class__", "π", "Pi", "x²", "SQRT"]
)
def test_any_word_may_be_a_name(name):
    assert budget(f"2 * abs({name})", source(name, -3, 0.1)).sources[0].sensitivity == -2


@pytest.mark.parametrize(("typed", "named"), [("\u00b5", "\u03bc"), ("\u03bc", "\u00b5")])
def test_either_micro_sign_is_the_same_letter(typed, named):
    assert budget(f"2*{typed}g²", source(f"{named}g", 3, 0.01)).result.value == 18


def test_a_slip_for_a_source_is_not_taken_for_pi():
    assert "Did you mean “Pi”?" in refusal("2 * PI", source("Pi", 3, 0.1))


def test_a_quantity_used_twice_is_one_quantity():
    x = {"name": "x", "readings": [1, 2, 4, 7]}
    twice, doubled = (budget(model, x, coverage_factor="student") for model in ("x + x", "2 * x"))
    assert twice.result == doubled.result
    assert twice.degrees_of_freedom == doubled.degrees_of_freedom == 3
    assert (twice.coverage_factor, twice.distribution) == (pytest.approx(3.182446), "student")


@pytest.mark.parametrize("model", ["x - x", "x / x", "x * 0.1 * 7 / x", "sqrt(x)^2 / x"])
def test_a_quantity_that_cancels_leaves_no_residue(model):
    output = budget(model, source("x", 0.7, 0.1))
    assert output.expanded == 0
    assert "±" not in output.result.text
    assert levels(output)["no_scatter"] == "warning"


def test_a_zero_derivative_is_a_warning_and_not_negligible():
    output = budget("x^2 + y", source("x", 0, 1), Y)
    assert levels(output) == {"zero_sensitivity": "warning"}
    assert not output.sources[0].negligible


def test_a_constant_needs_no_derivative():
    output = budget("x^n", source("x", -3, 0.1), source("n", 2, 0))
    assert output.standard == pytest.approx(0.6)
    assert output.sources[1].sensitivity is None


@pytest.mark.parametrize(
    ("model", "character", "cause"),
    [
        ("x / (y - 2)", 3, "division by zero"),
        ("x * 0^-1", 6, "division by zero"),
        ("x * z", 5, "“z” is an unknown name"),
        ("X * y", 1, "Did you mean “x”?"),
        ("x²y", 3, "operator is missing"),
        ("2√x", 2, "operator is missing"),
        ("√" * 60 + "x", 51, "the limit is 50 levels"),
        ("x / y * 100%", 12, "Drop the % sign"),
        ("LOG(x)", 1, "ln for the natural logarithm"),
        ("==x", 2, "only the right-hand side"),
        ("x.real", 2, "no attributes"),
        ("(1).__class__", 4, "no attributes"),
        ("open('f')", 1, "unknown function"),
        ("log(x)", 1, "ln for the natural logarithm"),
        ("sqrt x", 1, "needs brackets"),
        ("sqrt(x, y)", 7, "one argument"),
        ("x[0]", 2, "round brackets"),
        ("c = x * y", 3, "only the right-hand side"),
        ("2x", 2, "operator is missing"),
        ("x (y)", 3, "operator is missing"),
        ("x if y else 1", 3, "operator is missing"),
        ("x *", 4, "is missing here"),
        ("x // y", 4, "is missing here"),
        ("x * (y + 1", 5, "never closed"),
        ("x + y)", 6, "never opened"),
        ("x\u200b", 2, "U+200B"),
        ("x * 9^9^9^9", 8, "power is too large"),
        ("x ** 1e10", 3, "power is too large"),
        ("exp(1000 * x)", 1, "too large"),
        ("1e308 * x", 7, "too large"),
        ("1e999 * x", 1, "too large"),
        ("sqrt(y - x)", 1, "no square root"),
        ("ln(x - 3)", 1, "logarithm"),
        ("(-x)^0.5", 5, "no fractional power"),
        ("x * tan(pi / 2)", 5, "right angle"),
        ("sqrt(x - 3)", 1, "no finite derivative in “x”"),
        ("abs(x - 3)", 1, "no finite derivative in “x”"),
        ("(-2)^y", 5, "no finite derivative in “y”"),
        ("(" * 51 + "x" + ")" * 51, 51, "the limit is 50 levels"),
        ("abs(" * 300 + "x" + ")" * 300, 204, "the limit is 50 levels"),
        ("1^" * 900 + "x", 104, "the limit is 50 levels"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_a_mistake_is_pointed_at(model, character, cause):
    said = refusal(model, X, Y)
    assert said.startswith(f"model: at character {character} ")
    assert cause in said


def test_the_excerpt_marks_the_place():
    assert "“x * ▸vol / y”" in refusal("x * vol / y", X, Y)


def test_other_refusals():
    assert "has 2,001 characters; the limit is 2,000" in refusal("x" + " " * 2000, X)
    assert "model: is empty" in refusal(" ", X)
    assert "needs another name" in refusal("pi", source("pi", 1, 1))
    assert "rename it" in refusal("Flask volume", source("Flask volume", 1, 1))


PIECES = [*"xyxy+-*/^()()., 0²⁻√π=", "**", "2", "1e200", "1e-200", "sqrt(", "ln(", "exp(", "tan(", "pi"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=10))
def test_any_text_gives_a_finite_answer_or_a_refusal(model):
    try:
        output = budget(model, X, Y, monte_carlo={"trials": 100})
    except InputError as error:
        assert error.messages
    else:
        assert math.isfinite(output.result.low) and output.result.low <= output.result.high
