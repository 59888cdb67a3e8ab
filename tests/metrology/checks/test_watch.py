import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from uncalc.errors import InputError
from uncalc.metrology.checks.comparison import SeriesStatistics
from uncalc.metrology.checks.evidence import evidence, log_evidence
from uncalc.metrology.checks.watch import THRESHOLD, FieldWatch, marks, watch

ESTIMATE = SeriesStatistics(40, 5, -10)
SCORES = np.random.default_rng(2).permutation(stats.norm.ppf((np.arange(20) + 0.5) / 20))


def spikes(mean=-10, sd=5):
    return (mean + sd * SCORES).tolist()


@pytest.mark.parametrize("seen", [0, 3, 5, 12])
def test_the_evidence_is_a_martingale_for_stable_results(seen):
    """Averaged over the next spike's Student's t distribution, the evidence stays what it was."""
    rng = np.random.default_rng(seen)
    behind, later = rng.normal(0, 3, 20), rng.normal(0, 4, seen)
    estimate, both = SeriesStatistics(20, behind.std(ddof=1), behind.mean()), np.append(behind, later)
    following = stats.t(len(both) - 1, both.mean(), both.std(ddof=1) * math.sqrt(1 + 1 / len(both)))
    grid = np.linspace(-400, 400, 8001)
    after = np.exp(log_evidence(*estimate, np.column_stack([np.tile(later, (len(grid), 1)), grid]))[0])
    assert np.trapezoid(after * following.pdf(grid), grid) == pytest.approx(
        evidence(estimate, later)[0], rel=1e-5
    )


def test_under_one_in_a_hundred_stable_fields_is_ever_marked():
    behind, later = np.random.default_rng(5).normal(3, 7, (2, 4000, 20))
    looks = [
        log_evidence(20, behind.std(1, ddof=1), behind.mean(1), later[:, :seen])[0] for seen in range(1, 21)
    ]
    assert np.mean(np.max(looks, axis=0) >= math.log(THRESHOLD)) < 0.01


@pytest.mark.parametrize(
    ("later", "findings", "words"),
    [
        ([], [], "no spikes since"),
        (spikes(), [], "No change is evident in the 20 spikes"),
        (spikes(mean=-20), ["no_longer_holds", "bias_shifted"], "mean recovery is 80.0 %, against 90.0 %"),
        (
            spikes(sd=12),
            ["no_longer_holds", "precision_worse"],
            "standard deviation is 11.9 %, against 5.0 %",
        ),
        (spikes(sd=1), ["precision_better"], "standard deviation is 0.99 %"),
        (spikes() * 5 + spikes(mean=-20), ["no_longer_holds", "bias_shifted"], "In the last 20 spikes"),
        ([*spikes()[:18], 80], ["precision_worse"], "rests on one spike, recovered at 180.0 %"),
    ],
)
def test_findings_and_their_sentence(later, findings, words):
    found = watch(ESTIMATE, later)
    assert found.findings == findings
    assert words in found.statement


def test_a_mark_is_clear_only_after_allowing_for_the_number_of_fields():
    def field(strength, n=20):
        return FieldWatch(
            n=n, evidence=strength, findings=["bias_shifted"] if strength > 50 else [], statement=""
        )

    fields = {"weak": field(100), "strong": field(50_000), "second": field(25_000)}
    stable = {number: field(0.3) for number in range(1997)}
    idle = {number: field(1, n=0) for number in range(1997)}
    assert list(marks(fields | stable).items()) == [
        ("strong", "clear"),
        ("second", "clear"),
        ("weak", "possible"),
    ]
    assert set(marks(fields | idle).values()) == {"clear"}


FIGURES = st.one_of(st.sampled_from([0, 1, 1e100]), st.floats(-200, 200))


@given(st.integers(2, 10**6), FIGURES.map(abs), FIGURES, st.lists(FIGURES, max_size=30))
def test_any_finite_figures_give_a_finite_answer(n, sd, mean, later):
    found = watch(SeriesStatistics(n, sd, mean), later)
    assert math.isfinite(found.evidence)
    assert bool(found.findings) == (found.evidence >= THRESHOLD)


def test_a_non_finite_spike_is_refused():
    with pytest.raises(InputError, match="finite"):
        watch(ESTIMATE, [math.nan])
