"""The strength of evidence that later spikes differ from those behind an estimate.

It is a likelihood ratio, of a mixture of changes against no change, with the unknown true mean and standard
deviation integrated out (prior 1/σ). For stable normal results it is a martingale that starts at 1, so the
chance that it ever reaches E is at most 1/E, however often it is looked at (Ville's inequality).
"""

from __future__ import annotations

import numpy as np

from uncalc.metrology.checks.comparison import SeriesStatistics
from uncalc.metrology.checks.coverage import Floats

# The changes looked for: weight, factor on the sd, and the variance of the mean's shift in units of sd².
_WEIGHT, _FACTOR, _SHIFT = np.array(
    [
        (0.60, 2.0, 0.0),
        (0.05, 5.0, 0.0),
        (0.20, 1.0, 4.0),
        (0.05, 2.0, 25.0),
        (0.10, 0.5, 0.0),
    ]
).T

# A change may date from the estimate itself, or start at every fifth spike after it.
STEP = 5
_AT_ONCE, _SPREAD = 0.7, 10


def log_evidence(n: int, sd: Floats | float, bias: Floats | float, later: Floats) -> tuple[Floats, Floats]:
    """Return the logarithm of the evidence, and its part for each start of a change (spike 0, STEP, 2·STEP,
    …).

    The last axis of `later` is time. Axes before it are fields, matching those of `sd` and `bias`.
    """
    values = later - np.asarray(bias)[..., None]
    starts = np.arange(0, values.shape[-1], STEP)
    after_n = values.shape[-1] - starts
    after_sum, after_squares = (
        np.cumsum(v[..., ::-1], -1)[..., ::-1][..., starts] for v in (values, values**2)
    )
    before_n = n + starts
    before_sum, before_squares = ((np.cumsum(v, -1) - v)[..., starts] for v in (values, values**2))

    own = (n - 1) * np.asarray(sd)[..., None] ** 2
    before_scatter = own + np.maximum(before_squares - before_sum**2 / before_n, 0)
    after_scatter = np.maximum(after_squares - after_sum**2 / after_n, 0)
    gap = (after_sum / after_n - before_sum / before_n) ** 2

    def log_likelihood(factor: float, shift: float) -> Floats:
        spread = 1 / before_n + factor**2 / after_n + shift
        scatter = np.maximum(before_scatter + after_scatter / factor**2 + gap / spread, 1e-300)
        return (
            -(after_n - 1) * np.log(factor)
            - np.log(spread) / 2
            - (before_n + after_n - 1) / 2 * np.log(scatter)
        )

    changes = [np.log(w) + log_likelihood(f, s) for w, f, s in zip(_WEIGHT, _FACTOR, _SHIFT, strict=True)]
    # The weight left for starts after the j-th. Those still to come have a likelihood ratio of 1.
    left = (1 - _AT_ONCE) * _SPREAD / (_SPREAD + np.arange(len(starts)))
    weights = -np.diff(left, prepend=1)
    parts = np.log(weights) + np.logaddexp.reduce(changes, axis=0) - log_likelihood(1, 0)
    return np.logaddexp(np.logaddexp.reduce(parts, axis=-1), np.log(left[-1])), parts


def evidence(estimate: SeriesStatistics, later: Floats) -> tuple[float, int]:
    """Return the evidence, capped at 1e300, and the position in `later` from which a change is likeliest."""
    if not len(later) or (not estimate.sd and np.allclose(later, estimate.mean, rtol=0, atol=1e-9)):
        return 1.0, 0
    total, parts = log_evidence(estimate.n, estimate.sd, estimate.mean, later)
    return float(np.exp(min(float(total), 690.0))), STEP * int(parts.argmax())
