"""The true values of a series: lots of about one level, and levels that are far apart."""

from uncalc.metrology.rounding import percent, plain, significant, with_units
from uncalc.readers.table import Flags, Floats

MAX_SPAN = 10
_MAX_LISTED = 6


def bands(levels: Floats) -> list[Flags]:
    """Return groups of levels, lowest first, each within ten times its own lowest. NaN is in none."""
    found = []
    left = levels > 0
    while left.any():
        found.append(left & (levels <= MAX_SPAN * (1 + 1e-9) * levels[left].min()))
        left = left & ~found[-1]
    return found


def span(levels: Floats, units: str) -> str:
    """Return `2 mg/L`, or `48.6 to 50 mg/L`."""
    ends = dict.fromkeys(plain(float(significant(end, 4))) for end in (levels.min(), levels.max()))
    return with_units(" to ".join(ends), units)


def far_apart(levels: Floats, recoveries: Floats, units: str) -> str:
    """Return each level's standard deviation in words, if they are over ten times apart."""
    if len(groups := bands(levels)) < 2:
        return ""
    said = [
        f"{span(levels[band], units)}, "
        + (f"{percent(float(own.std(ddof=1)))} % from {len(own):,} results" if len(own) > 1 else "one result")
        for band in groups[:_MAX_LISTED]
        for own in [recoveries[band]]
    ]
    return "; ".join(said) + ("; and more" if len(groups) > _MAX_LISTED else "")
