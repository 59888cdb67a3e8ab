"""How well a reproducibility-and-bias estimate is itself known."""

from __future__ import annotations

import math

from uncalc.methods.nordtest.calculation.components import BIAS_TERM
from uncalc.methods.nordtest.calculation.documents import NordtestOutput
from uncalc.metrology.statistics import VarianceRange, student_t, variance_range


def one_material_variance_range(output: NordtestOutput, confidence: float) -> VarianceRange | None:
    """Return the range of the variance, where the bias comes from one material.

    Welch-Satterthwaite takes that bias as exact, yet it is known only to t·s/√n.
    """
    found = output.ranges[0]
    variance, trueness = found.standard**2, found.trueness
    if not trueness or not trueness.standard_error:
        return None
    scatter = [
        (term.standard**2, term.degrees_of_freedom)
        for term in found.terms
        if term.degrees_of_freedom and term.name != BIAS_TERM
    ]
    scatter.append((trueness.standard_error**2, trueness.n - 1))
    least, most, _ = variance_range(scatter, confidence)
    known = math.fsum(own for own, _ in scatter)
    bias, doubt = abs(trueness.bias), student_t(confidence, trueness.n - 1) * trueness.standard_error
    down = math.hypot(known - least, bias**2 - max(bias - doubt, 0) ** 2)
    up = variance + math.hypot(most - known, (bias + doubt) ** 2 - bias**2)
    return VarianceRange(variance - down, up, complete=False)
