"""Random equations, against the GUM Tree Calculator."""

import math
import operator

import GTC
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.methods.budget.support import budget, correlated, source

NAMES = "abcd"
OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
# Each keeps its argument where the function is defined.
FUNCTIONS = {
    "sqrt(0.5 + ({})^2)": lambda x: GTC.sqrt(0.5 + x * x),
    "ln(2 + abs({}))": lambda x: GTC.log(2 + GTC.magnitude(x)),
    "log10(3 + ({})**2)": lambda x: GTC.log10(3 + x * x),
    "exp(sin({}))": lambda x: GTC.exp(GTC.sin(x)),
    "tan(cos({}))": lambda x: GTC.tan(GTC.cos(x)),
    "(-({})^3)": lambda x: -(x * x * x),
}

# An equation is its text, and a function from the quantities to its value in GTC.
leaves = st.sampled_from(NAMES).map(lambda name: (name, lambda q: q[name]))


def operation(sign, left, right):
    if sign == "^":
        return f"(2 + cos({left[0]}))^sin({right[0]})", lambda q: GTC.pow(
            2 + GTC.cos(left[1](q)), GTC.sin(right[1](q))
        )
    return f"({left[0]} {sign} {right[0]})", lambda q: OPERATORS[sign](left[1](q), right[1](q))


def call(form, inner):
    return form.format(inner[0]), lambda q: FUNCTIONS[form](inner[1](q))


equations = st.recursive(
    leaves,
    lambda inner: (
        st.builds(operation, st.sampled_from([*OPERATORS, "^"]), inner, inner)
        | st.builds(call, st.sampled_from(list(FUNCTIONS)), inner)
    ),
    max_leaves=10,
)
seeds = st.integers(0, 10**6)


def figures(random):
    return zip(
        NAMES,
        random.uniform(0.5, 3, 4) * random.choice([-1, 1], 4),
        random.uniform(0.01, 0.2, 4),
        strict=True,
    )


def in_gtc(equation, quantities):
    try:
        expected = equation[1](quantities)
    except ZeroDivisionError:
        assume(False)
    assume(1e-6 < expected.u < 1e4)
    return expected


@settings(max_examples=300)
@given(equations, seeds, st.lists(st.sampled_from([None, 2, 5, 11.5, 40]), min_size=4, max_size=4))
def test_independent_sources(equation, seed, degrees):
    stated = list(zip(figures(np.random.default_rng(seed)), degrees, strict=True))
    quantities = {name: GTC.ureal(x, u, df or math.inf) for (name, x, u), df in stated}
    expected = in_gtc(equation, quantities)
    output = budget(equation[0], *(source(*each, degrees_of_freedom=df) for each, df in stated))
    assert (output.result.value, output.standard) == pytest.approx((expected.x, expected.u), rel=1e-9)
    assert 1 / (output.degrees_of_freedom or math.inf) == pytest.approx(1 / expected.df, rel=1e-9)
    for line in output.sources:
        sensitivity = GTC.reporting.sensitivity(expected, quantities[line.name])
        assert line.sensitivity == pytest.approx(sensitivity, rel=1e-9)
    assert sum(line.share for line in output.sources) == pytest.approx(100)


@settings(max_examples=150)
@given(equations, seeds, st.sampled_from([None, 4, 9]))
def test_correlated_sources(equation, seed, degrees):
    random = np.random.default_rng(seed)
    names, values, standards = zip(*figures(random), strict=True)
    together = GTC.multiple_ureal(values[:3], standards[:3], degrees or math.inf)
    quantities = dict(zip(names, [*together, GTC.ureal(values[3], standards[3], 7)], strict=True))
    matrix = np.corrcoef(random.normal(size=(3, 6)))
    pairs = [(names[i], names[j], float(matrix[i, j])) for i, j in ((0, 1), (0, 2), (1, 2))]
    for first, second, r in pairs:
        GTC.set_correlation(r, quantities[first], quantities[second])
    expected = in_gtc(equation, quantities)
    stated = zip(names, values, standards, [degrees] * 3 + [7], strict=True)
    sources = [source(name, x, u, degrees_of_freedom=df) for name, x, u, df in stated]
    output = budget(equation[0], *sources, correlations=correlated(*pairs))
    assert output.standard == pytest.approx(expected.u, rel=1e-9)
    assert 1 / (output.degrees_of_freedom or math.inf) == pytest.approx(1 / expected.df, rel=1e-9)
