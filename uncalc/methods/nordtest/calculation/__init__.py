"""Within-laboratory reproducibility and bias (CALA P19-02 section 6, Nordtest TR 537, ISO 11352)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uncalc.errors import InputError
from uncalc.methods.nordtest.calculation.components import estimate_range, keys_given
from uncalc.methods.nordtest.calculation.documents import (
    NordtestData,
    NordtestInput,
    NordtestOutput,
    NordtestRange,
    RangeData,
)
from uncalc.methods.nordtest.calculation.notices import about_range
from uncalc.methods.nordtest.calculation.reliability import one_material_variance_range
from uncalc.metrology import applicability
from uncalc.metrology.documents import AppliedResult, Range, Reported
from uncalc.metrology.intervals import absolute_interval, no_scatter, relative_interval, zero_result
from uncalc.metrology.qc_series import distribution, local_figures
from uncalc.metrology.ranges import check_ranges, headline_note, outside_ranges, range_holding, within
from uncalc.metrology.registry import Method


def data_by_range(given: NordtestInput) -> list[RangeData]:
    """Return the data of each range. A document without ranges is one range with open ends."""
    if not given.ranges:
        return [RangeData.model_construct(**{key: getattr(given, key) for key in NordtestData.model_fields})]
    if stray := keys_given(given):
        raise InputError.at(stray[0], "must be given inside a range, since each range has its own data.")
    check_ranges(given.ranges)
    return [
        data if "basis" in data.model_fields_set else data.model_copy(update={"basis": given.basis})
        for data in given.ranges
    ]


def estimate(given: NordtestInput) -> NordtestOutput:
    ranges, notices = [], []
    for position, data in enumerate(data_by_range(given)):
        found = estimate_range(given, data, f"ranges.{position}." if given.ranges else "")
        said = list(about_range(given, data, found))
        notices += within(found.label, said) if found.bounded else said
        ranges.append(found)
    position = _headline(ranges) if given.result is None else _holding(ranges, given.result, given.units)
    top = ranges[position]
    if len(ranges) > 1:
        notices.append(headline_note(top.label))
    output = NordtestOutput(
        method="nordtest",
        basis=top.basis,
        standard=top.standard,
        expanded=top.expanded,
        coverage_factor=top.coverage_factor,
        confidence=given.confidence,
        degrees_of_freedom=top.degrees_of_freedom,
        distribution=distribution(given, top.degrees_of_freedom),
        bias=top.trueness.bias if top.trueness else None,
        units=given.units,
        notices=notices,
        within_lab=top.within_lab,
        bias_standard=top.bias_standard,
        likely_overestimate=top.likely_overestimate,
        ranges=ranges,
        range=position,
    )
    if given.result is not None:
        applied = apply(given, output, given.result)
        output.result = applied.result
        output.notices += [notice for notice in applied.notices if notice.code != "no_scatter"]
    return output


def apply(given: NordtestInput, output: NordtestOutput, value: float) -> AppliedResult:
    found = output.ranges[_holding(output.ranges, value, output.units)]
    notices = [] if found.expanded else [no_scatter()]
    if found.basis == "relative" and not value:
        notices.append(zero_result())
    interval = relative_interval if found.basis == "relative" else absolute_interval
    result = interval(value, found.expanded, output.units)
    return AppliedResult(
        result=result,
        reported=Reported(figure="nordtest", expanded=found.expanded, result=result),
        local=local_figures(
            given, found.basis, found.degrees_of_freedom, found.trueness.bias if found.trueness else None
        ),
        notices=notices,
    )


def levels(given: NordtestInput, output: NordtestOutput) -> Iterator[float]:
    """Yield the concentrations of the data. A draft from the log states its own, which are the true ones."""
    if given.levels:
        return
    for data, found in zip(data_by_range(given), output.ranges, strict=True):
        controls = [found.control] if found.control else found.controls.series if found.controls else []
        yield from (control.mean for control in controls)
        yield from ((first + second) / 2 for first, second in data.duplicates or [] if first or second)
        yield from (each.reference for each in data.comparisons or [])
        if data.reference_material:
            yield data.reference_material.certified


def default_range(given: NordtestInput, output: NordtestOutput) -> Range | None:
    """Return the outer ends of the ranges. An end that is open takes the default for its basis."""
    bottom, top = output.ranges[0], output.ranges[-1]
    usual = applicability.default_range(given, output.levels, bottom.basis, top.basis) or Range()
    low = usual.low if bottom.low is None else bottom.low
    high = usual.high if top.high is None else top.high
    if top.high is None and high is not None and top.low is not None and high <= top.low:
        high = None  # The top range's data are summary figures, of no known level.
    return Range(low=low, high=high) if low is not None or high is not None else None


def _holding(ranges: Sequence[NordtestRange], value: float, units: str | None) -> int:
    if (position := range_holding(ranges, value)) is None:
        raise outside_ranges(ranges, value, units)
    return position


def _headline(ranges: Sequence[NordtestRange]) -> int:
    """Return the largest relative uncertainty, or the largest absolute one where no range is relative."""
    return max(range(len(ranges)), key=lambda at: (ranges[at].basis == "relative", ranges[at].expanded))


METHOD = Method(
    name="nordtest",
    title="Reproducibility and bias (Nordtest)",
    summary="For tests with a control sample or duplicates, and a reference material, proficiency tests or "
    "spikes to show bias. The bias is included in the uncertainty. Each concentration range can have its "
    "own.",
    input=NordtestInput,
    output=NordtestOutput,
    estimate=estimate,
    apply=apply,
    levels=levels,
    default_range=default_range,
    variance_range=one_material_variance_range,
)
