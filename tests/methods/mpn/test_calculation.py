import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from tests.methods import qc_methods as qc
from tests.methods.qc_methods import levels, refused_at, run

AMOUNTS = np.array([10, 1, 0.1])


def dilutions(positive=(None,) * 3, tubes=5):
    return [
        {"amount": float(v), "tubes": tubes, "positive": x} for v, x in zip(AMOUNTS, positive, strict=True)
    ]


def mpn(*positive, tubes=5, **keys):
    return run("mpn", dilutions=dilutions(positive, tubes), per=100, **keys)


def log_likelihood(log_density, positive):
    return stats.binom.logpmf(positive, 5, -np.expm1(-np.exp(log_density) * AMOUNTS)).sum()


@pytest.mark.parametrize(
    ("tubes", "pattern", "index"),
    [
        *(
            (5, p, i)
            for p, i in {"001": "1.8", "100": "2.0", "200": "4.5", "300": "7.8", "400": "13"}.items()
        ),
        *((5, p, i) for p, i in {"500": "23", "510": "33", "520": "49", "540": "130", "550": "240"}.items()),
        *((5, p, i) for p, i in {"551": "350", "552": "540", "553": "920", "554": "1600"}.items()),
        *((3, p, i) for p, i in {"100": "3.6", "210": "15", "310": "43", "320": "93", "332": "1100"}.items()),
    ],
)
def test_the_usual_tables_of_10_1_and_a_tenth_ml(tubes, pattern, index):
    assert mpn(*map(int, pattern), tubes=tubes).result.text.split()[0] == index


@pytest.mark.parametrize("positive", [(5, 3, 0), (1, 0, 0), (4, 2, 1), (2, 0, 3), (5, 4, 4)])
def test_against_a_numerical_maximum_and_its_curvature(positive):
    best = optimize.minimize_scalar(
        lambda x: -log_likelihood(x, positive), bounds=(-6, 2.5), method="bounded", options={"xatol": 1e-9}
    ).x
    above, top, below = (log_likelihood(best + step, positive) for step in (1e-3, 0, -1e-3))
    half = 1.959964 * 1e-3 / math.sqrt(2 * top - above - below)
    output = mpn(*positive)
    expected = 100 * np.exp([best, best - half, best + half])
    assert (output.result.value, output.result.low, output.result.high) == approx(expected, rel=1e-4)
    every = np.array(list(itertools.product(range(6), repeat=3)))
    likeliest = stats.binom.pmf(every, 5, -np.expm1(-np.exp(best) * AMOUNTS)).prod(axis=1).max()
    assert output.sample.likelihood == approx(100 * math.exp(top) / likeliest, rel=1e-4)


@given(st.integers(2, 200), st.floats(0, 1), st.floats(1e-6, 1e3))
def test_one_dilution_has_a_closed_form(tubes, share, amount):
    positive = 1 + int(share * (tubes - 2))
    output = run("mpn", dilutions=[{"amount": amount, "tubes": tubes, "positive": positive}])
    assert output.result.value == approx(-math.log(1 - positive / tubes) / amount, rel=1e-9)


def test_no_positive_tube_gives_an_upper_bound():
    result = mpn(0, 0, 0, units="MPN/100 mL").result
    assert (result.value, result.low, result.high) == (0, 0, approx(100 * math.log(20) / 55.5))
    assert result.text == "less than 1.8 (upper confidence bound 5.40) MPN/100 mL"


@pytest.mark.parametrize("confidence", [50, 95, 99.99])
def test_no_negative_tube_gives_a_lower_bound(confidence):
    output = mpn(5, 5, 5, confidence=confidence)
    assert math.exp(log_likelihood(math.log(output.result.low / 100), (5, 5, 5))) == approx(
        1 - confidence / 100
    )
    assert (output.result.high, output.expanded, levels(output)) == (None, None, {"all_positive": "warning"})


def test_an_improbable_pattern_is_flagged():
    assert levels(mpn(0, 0, 3)) == {"improbable_pattern": "warning"}
    assert levels(mpn(5, 3, 0)) == {}


@pytest.mark.parametrize(("odd", "conforms"), [(2, True), (3, False)])
def test_more_than_one_percent_improbable_is_a_non_conformance(odd, conforms):
    patterns = [[0, 0, 3]] * odd + [[5, 3, 0]] * (198 - odd) + [[0, 0, 0], [5, 5, 5]]
    output = run("mpn", dilutions=dilutions(), patterns=patterns)
    assert (output.patterns.share, output.patterns.improbable) == (odd / 2, list(range(odd)))
    assert output.patterns.conforms == conforms == ("improbable_share" not in levels(output))
    assert [each.count for each in output.patterns.distinct] == [1, odd, 198 - odd, 1]


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ({"dilutions": []}, "dilutions"),
        ({"dilutions": dilutions()}, "dilutions.0.positive"),
        ({"dilutions": dilutions((5, 6, 0))}, "dilutions.1.positive"),
        ({"dilutions": dilutions((5, 1, 0)), "result": 3}, "result"),
        ({"dilutions": dilutions((5, 1, 0)), "coverage_factor": 2}, "coverage_factor"),
        ({"dilutions": dilutions(), "patterns": [[1, 0]]}, "patterns.0"),
        ({"dilutions": dilutions(), "patterns": [[1, 0, 9]]}, "patterns.0.2"),
    ],
)
def test_errors_name_their_place(keys, place):
    assert refused_at("mpn", **keys) == place


_dilution = st.fixed_dictionaries(
    {"amount": st.floats(1e-30, 1e30) | st.just(1), "tubes": st.integers(3, 5), "positive": st.integers(0, 3)}
)


@given(st.lists(_dilution, min_size=1, max_size=4))
def test_any_tubes_give_sound_figures_or_a_named_error(rows):
    qc.assert_sound_or_refused({"method": "mpn", "dilutions": rows})
