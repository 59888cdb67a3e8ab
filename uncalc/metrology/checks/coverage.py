"""How often intervals held the true value, and what that says about their stated confidence."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr, betaincinv

from uncalc.metrology.documents import Document
from uncalc.metrology.rounding import fixed, plain

Floats = NDArray[np.float64]
Verdict = Literal["holds", "undercovers", "too_few"]

LABELS = {
    "result": "uncertainty interval",
    "corrected": "bias-corrected interval",
    "predicted": "predicted interval",
    "bias_inclusive": "bias-inclusive interval",
    "difference": "uncertainty of a difference",
}
RISK = 0.01
# The band's upper end is under the stated confidence just when the one-sided test at RISK fails.
BAND = 100 - 200 * RISK
# Even 20 of 20 show only that the share held is above 79 %.
MIN_TO_TELL = 20


class Coverage(Document):
    """One kind of interval over all the points. Shares are in percent."""

    label: str
    held: int
    percent: float | None
    low: float
    high: float
    """`low` to `high` is the exact (Clopper-Pearson) band, at BAND percent, of `percent`."""
    p_value: float
    """The chance of holding so few, or fewer, if the stated confidence is right."""
    verdict: Verdict
    statement: str
    outcomes: list[bool]
    lows: list[float | None]
    highs: list[float | None]
    """Each point's interval. No low end means no interval, which is a miss; no high end, an open one."""


class BackTest(Document):
    n: int
    confidence: float
    measured: list[float | None]
    """None for a spike that was not detected, which is a miss."""
    true: list[float]
    intervals: dict[str, Coverage]
    """`result`, and `corrected` and `predicted` where the method gives them."""
    figure: str = "result"
    """Which of `intervals` the laboratory reports."""
    skipped: list[int] = []
    """Zero-based positions of the points given that the estimate does not cover. They are not counted."""

    @property
    def reported(self) -> Coverage:
        return self.intervals[self.figure]

    @property
    def undetected(self) -> int:
        return self.measured.count(None)

    @property
    def verdict(self) -> Verdict:
        return self.reported.verdict

    @property
    def statement(self) -> str:
        return self.reported.statement


def holds(true: Floats | float, low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Return whether each interval holds its true value.

    Ends count as inside, whatever binary residue they carry. NaN holds nothing.
    """
    slack = 1e-12 * np.abs(true)
    return (low <= true + slack) & (true - slack <= high)


def count_coverage(
    measured: Floats,
    true: Floats,
    bounds: Mapping[str, tuple[Floats, Floats]],
    confidence: float,
    *,
    reported: str = "result",
    true_of: Mapping[str, Floats] | None = None,
) -> BackTest:
    """Count how often each kind of interval held the true value.

    `bounds` has each interval's ends: NaN where there is none, and infinity where it is open. `true_of`
    has the true values of any interval that is not judged against `true`.
    """
    return BackTest(
        n=len(measured),
        confidence=confidence,
        measured=_finite(measured),
        true=true.tolist(),
        intervals={
            name: _coverage(name, (true_of or {}).get(name, true), *ends, confidence)
            for name, ends in bounds.items()
        },
        figure=reported,
    )


def binomial_band(held: int, n: int) -> tuple[float, float]:
    """Return the exact two-sided band of a share, at BAND percent confidence, in percent."""
    low = float(betaincinv(held, n - held + 1, RISK)) if held else 0.0
    high = float(betaincinv(held + 1, n - held, 1 - RISK)) if held < n else 1.0
    return 100 * low, 100 * high


def binomial_p_value(held: int, n: int, confidence: float) -> float:
    """Return the one-sided binomial test's p-value."""
    return float(bdtr(held, n, confidence / 100)) if n else 1.0


def _coverage(name: str, true: Floats, lows: Floats, highs: Floats, confidence: float) -> Coverage:
    label, outcomes = LABELS[name], holds(true, lows, highs)
    what = "the other result of the pair" if name == "difference" else "the true value"
    held, n = int(outcomes.sum()), len(outcomes)
    (low, high), p_value = binomial_band(held, n), binomial_p_value(held, n, confidence)
    verdict: Verdict = "undercovers" if p_value < RISK else "holds" if n >= MIN_TO_TELL else "too_few"
    stated = f"the stated {plain(confidence)} %"
    meaning = {
        "undercovers": f"That is less than {stated}, by more than chance explains.",
        "holds": f"That does not contradict {stated}.",
        "too_few": f"These are too few to tell whether {stated} holds; it takes at least {MIN_TO_TELL}.",
    }[verdict]
    statement = "There are no results with a known value to test the estimate on."
    if n:
        # The band's end is shown with the digits that put it on its own side of the stated confidence.
        places = next((d for d in range(1, 6) if (float(fixed(high, d)) < confidence) == (p_value < RISK)), 1)
        statement = (
            f"The {label} held {what} for {held:,} of {n:,} result{'' if n == 1 else 's'}: "
            f"{fixed(100 * held / n)} %, with a {plain(BAND)} % confidence band of {fixed(low, places)} to "
            f"{fixed(high, places)} %. {meaning}"
        )
    return Coverage(
        label=label,
        held=held,
        percent=100 * held / n if n else None,
        low=low,
        high=high,
        p_value=p_value,
        verdict=verdict,
        statement=statement,
        outcomes=outcomes.tolist(),
        lows=_finite(lows),
        highs=_finite(highs),
    )


def _finite(values: Floats) -> list[float | None]:
    return [
        value if finite else None for value, finite in zip(values.tolist(), np.isfinite(values), strict=True)
    ]
