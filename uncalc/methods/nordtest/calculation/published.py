"""Whether a laboratory performs as those of a collaborative study did (CALA 3.3).

CALA asks for the check and gives no criteria, so these are our own.
"""

from __future__ import annotations

import math

from scipy.special import chdtri

from uncalc.errors import InputError
from uncalc.methods.nordtest.calculation.documents import Published, PublishedCheck


def check_published(published: Published | None, at: str) -> PublishedCheck | None:
    """Return the laboratory's own precision and bias, each against its limit. None if neither is given."""
    if published is None:
        return None
    between_labs, repeatability = published.standard, published.repeatability
    if repeatability is not None and repeatability > between_labs:
        raise InputError.at(at + "published.repeatability", "cannot be more than the reproducibility.")
    if published.own_sd is None and published.own_bias is None:
        return None
    if published.own_sd is None or published.own_n is None:
        raise InputError.at(
            at + "published." + ("own_sd" if published.own_sd is None else "own_n"),
            "is missing. The check needs your own standard deviation and its number of results.",
        )
    degrees = published.own_n - 1
    # A one-sided chi-squared test at 5 %.
    sd_limit = (repeatability or between_labs) * math.sqrt(float(chdtri(degrees, 0.05)) / degrees)
    # Twice the standard deviation of a laboratory's mean: between laboratories, and of this mean itself.
    laboratories = between_labs**2 - (repeatability or 0) ** 2
    bias_limit = 2 * math.sqrt(laboratories + published.own_sd**2 / published.own_n)
    return PublishedCheck(
        sd_limit=sd_limit,
        precision_agrees=published.own_sd <= sd_limit,
        bias_limit=bias_limit,
        bias_agrees=None if published.own_bias is None else abs(published.own_bias) <= bias_limit,
    )
