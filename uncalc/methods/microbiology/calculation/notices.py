"""What a reader of a colony-count estimate should know."""

from __future__ import annotations

import math
from collections.abc import Iterator

from uncalc.methods.microbiology.calculation.documents import CountRange, MicrobiologyInput, PooledComponent
from uncalc.methods.microbiology.calculation.pooling import estimate_range
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.qc_series import counted, listed, outlier_notice, short_series
from uncalc.metrology.rounding import percent, plain, significant

MIN_DUPLICATES = 30
MIN_OCCASIONS = 5


def about_range(given: MicrobiologyInput, found: CountRange) -> Iterator[Notice]:
    if found.expanded is None:
        lacking = ", ".join(each.name for each in found.components if each.standard is None)
        yield warning(
            "empty_range",
            f"There are no counts above zero for {lacking}, so no uncertainty can be stated for results in "
            "this range. Collect counts in it, or remove the range.",
        )
        return
    for index, pooled in enumerate(found.components):
        groups = given.components[index].groups
        yield from _size(pooled)
        if not pooled.sd:
            yield warning(
                "no_scatter",
                f"{pooled.name}: each sample's counts are all the same, so they add nothing to the "
                "uncertainty. Check that they were counted independently and not copied.",
            )
        if zeros := sum(not any(groups[position]) for position in pooled.groups):
            yield note(
                "zero_pairs",
                f"{pooled.name}: {counted(zeros, 'sample')} with no colonies, which show nothing about "
                "precision and distort the mean count. Exclude them, or use count ranges that start at 1.",
            )
        if pooled.outliers:
            yield _outliers(given, found, index)
    if (
        given.scale == "linear"
        and not found.bounded
        and (found.highest or 0) > 10 * max(found.lowest or 0, 2)
    ):
        yield warning(
            "wide_range",
            f"The counts run from {plain(found.lowest or 0)} to {plain(found.highest or 0)}, and one "
            "percentage will not fit both ends. Use count ranges or the log10 scale (CALA A2.5).",
        )


def _size(pooled: PooledComponent) -> Iterator[Notice]:
    samples = len(pooled.groups)
    if samples >= MIN_DUPLICATES:
        return
    if pooled.n < 3 * samples and pooled.degrees_of_freedom < MIN_DUPLICATES:
        yield short_series(pooled.name, samples, "duplicate", f"CALA asks for {MIN_DUPLICATES} in a range")
    elif samples < MIN_OCCASIONS:
        yield short_series(pooled.name, samples, "sample", f"CALA asks for {MIN_OCCASIONS} or more occasions")
    else:
        yield note(
            "short_series",
            f"{pooled.name}: {samples} samples, worth {pooled.degrees_of_freedom} duplicates. That meets "
            f"CALA's {MIN_OCCASIONS} occasions for a study among analysts; more samples would firm it up.",
        )


def _outliers(given: MicrobiologyInput, found: CountRange, index: int) -> Notice:
    pooled = found.components[index]
    flagged = [given.components[index].groups[position] for position in pooled.outliers]
    members = [each.groups for each in found.components]
    members[index] = sorted(set(pooled.groups) - set(pooled.outliers))
    kept, dropped = found.expanded or 0, estimate_range(given, found, members).expanded
    if dropped is None:
        return outlier_notice(pooled.name, flagged, 1, 0, "no estimate could be made")
    new, old = (f"{significant(u)} log10" if found.factor else f"{percent(u)} %" for u in (dropped, kept))
    return outlier_notice(
        pooled.name, flagged, kept, dropped, f"the expanded uncertainty would be {new}, not {old}"
    )


def left_out(name: str, groups: list[list[float]]) -> Notice:
    return note(
        "groups_left_out",
        f"{name}: {counted(len(groups), 'sample')} left out, with a mean count in no range "
        f"({listed(groups)}). Widen a range if you report such counts.",
    )


def about_count(found: CountRange, count: float) -> Iterator[Notice]:
    if not (found.lowest or 0) <= count <= (found.highest or 0):
        yield note(
            "outside_data",
            f"The count of {plain(count)} is outside those that the estimate rests on "
            f"({plain(found.lowest or 0)} to {plain(found.highest or 0)}). Check that it is the count before "
            "the dilution factor, and treat its uncertainty as a rough guide.",
        )
    if found.factor is None and found.standard and (poisson := 100 / math.sqrt(count)) > 2 * found.standard:
        yield warning(
            "under_poisson",
            f"Chance alone gives a count of {plain(count)} a standard uncertainty of {percent(poisson)} %, "
            f"over twice this estimate's {percent(found.standard)} %, so the interval is too narrow. Count "
            "more colonies, or make an estimate from separately filtered or plated portions at this level.",
        )
    if found.factor is None and (found.expanded or 0) >= 100:
        yield note(
            "reaches_zero",
            "The interval reaches zero, though colonies were seen. The log10 scale gives one that does not.",
        )
