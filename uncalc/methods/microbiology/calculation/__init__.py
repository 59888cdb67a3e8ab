"""Colony counts on filters and plates (CALA P19-02, Appendix 2)."""

from __future__ import annotations

from collections.abc import Sequence

from uncalc.errors import InputError
from uncalc.methods.microbiology.calculation import notices
from uncalc.methods.microbiology.calculation.documents import (
    CountRange,
    MicrobiologyInput,
    MicrobiologyOutput,
)
from uncalc.methods.microbiology.calculation.pooling import (
    check_counts,
    count_ranges,
    estimate_range,
    range_of_count,
)
from uncalc.metrology import statistics
from uncalc.metrology.documents import AppliedResult, warning
from uncalc.metrology.intervals import absolute_interval, factor_interval, no_scatter, relative_interval
from uncalc.metrology.qc_series import distribution, local_figures
from uncalc.metrology.ranges import headline_note, outside_ranges, within
from uncalc.metrology.registry import Method


def estimate(given: MicrobiologyInput) -> MicrobiologyOutput:
    check_counts(given)
    spans = count_ranges(given)
    homes = [[range_of_count(spans, statistics.mean(group)) for group in c.groups] for c in given.components]

    def members(position: int | None) -> list[list[int]]:
        return [[group for group, home in enumerate(each) if home == position] for each in homes]

    ranges = [estimate_range(given, span, members(position)) for position, span in enumerate(spans)]
    if all(found.expanded is None for found in ranges):
        if given.ranges:
            raise InputError.at("ranges", "has no range with counts above zero for every component.")
        empty = next(at for at, pooled in enumerate(ranges[0].components) if pooled.standard is None)
        raise InputError.at(f"components.{empty}.groups", "holds only zeros. Use samples that give colonies.")

    said, left_out = [], members(None)
    for found in ranges:
        about = list(notices.about_range(given, found))
        said += within(found.label, about) if found.bounded else about
    for component, positions in zip(given.components, left_out, strict=True):
        if positions:
            said.append(notices.left_out(component.name, [component.groups[at] for at in positions]))

    if given.result:
        position = _holding(ranges, given.result)
    else:
        position = max(
            range(len(ranges)), key=lambda at: (ranges[at].expanded is not None, ranges[at].expanded)
        )
    top = ranges[position]
    if len(ranges) > 1:
        said.append(headline_note(top.label))
    output = MicrobiologyOutput(
        method="microbiology",
        basis="absolute" if given.scale == "log10" else "relative",
        standard=top.standard,
        expanded=top.expanded,
        coverage_factor=top.coverage_factor,
        confidence=given.confidence,
        degrees_of_freedom=top.degrees_of_freedom,
        distribution=distribution(given, top.degrees_of_freedom),
        units=given.units,
        notices=said,
        scale=given.scale,
        dilution_factor=given.dilution_factor,
        components=top.components,
        ranges=ranges,
        range=position,
        left_out=left_out,
    )
    if given.result is not None:
        applied = apply(given, output, given.result, given.dilution_factor)
        output.result = applied.result
        output.notices += [notice for notice in applied.notices if notice.code != "no_scatter"]
    return output


def apply(
    given: MicrobiologyInput, output: MicrobiologyOutput, count: float, dilution_factor: float = 1
) -> AppliedResult:
    """Return the interval of a colony count.

    The count on the filter or plate chooses the range, and is then multiplied by the dilution factor.

    The documents' own factor belongs to their own result, and is never used for another.
    """
    if not count:
        zero = warning(
            "zero_result",
            "No colonies were counted, so no interval can be given. Report the result as less than one "
            "colony in the amount tested.",
        )
        return AppliedResult(result=absolute_interval(0, 0, output.units), notices=[zero])
    found = output.ranges[_holding(output.ranges, count)]
    value = count * dilution_factor
    said = list(notices.about_count(found, count))
    if not found.expanded:
        result = absolute_interval(value, 0, output.units)
        said.insert(0, no_scatter())
    elif found.factor is None:
        result = relative_interval(value, found.expanded, output.units)
    else:
        result = factor_interval(value, found.factor, output.units)
    return AppliedResult(
        result=result, local=local_figures(given, output.basis, found.degrees_of_freedom), notices=said
    )


def _holding(ranges: Sequence[CountRange], count: float) -> int:
    if count < 0:
        raise InputError.at("result", "is a count, and cannot be negative.")
    position = range_of_count(ranges, count)
    if position is None or ranges[position].expanded is None:
        raise outside_ranges([found for found in ranges if found.expanded is not None], count)
    return position


METHOD = Method(
    name="microbiology",
    title="Colony counts",
    summary="For membrane filtration and plate counts. It needs repeated counts of the same samples: "
    "duplicates, or one sample tested by several analysts.",
    input=MicrobiologyInput,
    output=MicrobiologyOutput,
    estimate=estimate,
    apply=apply,
    apply_diluted=apply,
)
