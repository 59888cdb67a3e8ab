"""CCIL's Type A protocol (version 1.0, 2003): uncertainty as a function of concentration."""

from __future__ import annotations

from uncalc.methods.ccil.calculation import notices
from uncalc.methods.ccil.calculation.documents import CcilInput, CcilOutput
from uncalc.methods.ccil.calculation.function import degrees_at, expanded_at, far_above, figures
from uncalc.metrology.documents import AppliedResult, Reported
from uncalc.metrology.intervals import absolute_interval
from uncalc.metrology.qc_series import local_figures
from uncalc.metrology.registry import Method


def estimate(given: CcilInput) -> CcilOutput:
    output = figures(given)
    output.notices = list(notices.about_estimate(given, output))
    if output.result:
        output.notices += notices.about_result(output, output.result)
    return output


def apply(given: CcilInput, output: CcilOutput, value: float) -> AppliedResult:
    """Return the interval of another result.

    A later result is a single one, so it takes the duplicates' term and never the replicates'.
    """
    result = absolute_interval(value, expanded_at(given, output, value), output.units)
    return AppliedResult(
        result=result,
        reported=Reported(figure="ccil", expanded=far_above(given, output), result=result),
        local=local_figures(given, output.basis, degrees_at(output, value), output.bias),
        notices=list(notices.about_result(output, result)),
    )


def levels(given: CcilInput, output: CcilOutput) -> list[float]:
    """Return the concentrations that the data cover, which begin at the MDL."""
    pairs = output.duplicates
    used = (
        [mean for mean, rpd in zip(pairs.means, pairs.rpds, strict=True) if rpd is not None] if pairs else []
    )
    return [level for level in (output.mdl, output.long_term.mean, *used) if level > 0]


METHOD = Method(
    name="ccil",
    title="Uncertainty down to the detection limit (CCIL)",
    summary="For trace analysis, where results come near the detection limit and one percentage would be "
    "wrong. It needs blanks or low-level spikes, a long-term QC series and, where possible, duplicates.",
    input=CcilInput,
    output=CcilOutput,
    estimate=estimate,
    apply=apply,
    levels=levels,
    holds_near_zero=True,
)
