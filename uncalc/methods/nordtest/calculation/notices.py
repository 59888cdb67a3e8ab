"""What a reader of one range's estimate should know."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from scipy.special import chdtrc

from uncalc.errors import InputError
from uncalc.methods.nordtest import MIN_RESULTS
from uncalc.methods.nordtest.calculation.components import estimate_range
from uncalc.methods.nordtest.calculation.documents import NordtestInput, NordtestRange, Published, RangeData
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.intervals import no_scatter
from uncalc.metrology.qc_series import counted, equal_values, outlier_notice, short_series, without
from uncalc.metrology.rounding import percent, significant, with_units

MIN_PAIRS = 21
_WANTED = f"CALA asks for at least {MIN_RESULTS}"


def about_range(given: NordtestInput, data: RangeData, found: NordtestRange) -> Iterator[Notice]:
    if data.published:
        yield note(
            "published_reproducibility",
            "The figure is a published reproducibility between laboratories, and likely an overestimate for "
            "yours. Replace it when you have QC data (CALA 3.3 and 3.4).",
        )
        yield from _published(given, data.published, found)
    else:
        yield from _precision(data, found)
        yield from _pooling(given, data, found)
        yield from _bias(given, found)
        yield from _outliers(given, data, found)
        yield from _levels(data, found)
    if not found.standard:
        yield no_scatter()
    if given.coverage_factor == "student" and (data.control_sd or data.between_batch_sd or data.published):
        yield note(
            "unknown_degrees",
            "A standard deviation given as a figure counts as exactly known, which makes Student's t too "
            "small if it came from few results. Enter the results themselves if you have them.",
        )


def _figure(value: float, given: NordtestInput, found: NordtestRange) -> str:
    return f"{percent(value)} %" if found.basis == "relative" else with_units(significant(value), given.units)


def _published(given: NordtestInput, published: Published, found: NordtestRange) -> Iterator[Notice]:
    check = found.published_check
    if check is None or check.bias_agrees is None:
        yield warning(
            "published_unchecked",
            "A published figure holds only for a laboratory that performs as the study's did. Enter your own "
            f"{'bias' if check else 'standard deviation and bias'}, to be checked against it (CALA 3.3).",
        )
    if check is None:
        return
    for name, own, limit, agrees in (
        ("standard deviation", published.own_sd, check.sd_limit, check.precision_agrees),
        ("bias", published.own_bias, check.bias_limit, check.bias_agrees),
    ):
        if own is not None and not agrees:
            yield warning(
                "published_not_met",
                f"Your {name} of {_figure(own, given, found)} is beyond the {_figure(limit, given, found)} "
                "that the study allows, so its reproducibility does not describe your results. Estimate from "
                "your own data (CALA 3.3).",
            )


def _pooling(given: NordtestInput, data: RangeData, found: NordtestRange) -> Iterator[Notice]:
    """Yield a warning where Bartlett's test, at 1 %, finds that the pooled control samples differ."""
    if not (pooled := found.controls) or not data.controls:
        return
    named = list(zip((each.name for each in data.controls), pooled.series, strict=True))
    if flat := [name for name, series in named if not series.standard]:
        yield equal_values(f"Control sample {flat[0]}")
    elif len(named) > 1:
        degrees = [series.n - 1 for series in pooled.series]
        statistic = 2 * math.fsum(
            (s.n - 1) * (math.log(pooled.standard) - math.log(s.standard)) for s in pooled.series
        )
        correction = 1 + (sum(1 / each for each in degrees) - 1 / sum(degrees)) / (3 * (len(named) - 1))
        if chdtrc(len(named) - 1, statistic / correction) < 0.01:
            name, widest = max(named, key=lambda pair: pair[1].standard)
            yield warning(
                "controls_differ",
                f"The control samples do not scatter alike: {name} gives "
                f"{_figure(widest.standard, given, found)}, against {_figure(pooled.standard, given, found)} "
                "pooled. Use that one alone (CALA A1.4), or give each its own range.",
            )


def _precision(data: RangeData, found: NordtestRange) -> Iterator[Notice]:
    control, pairs = found.control or found.controls, found.duplicates
    has_control = control is not None or data.control_sd is not None
    if control and control.n < MIN_RESULTS:
        yield short_series("Control sample", control.n, "result", _WANTED)
    if (found.control and not found.control.sd) or data.control_sd == 0:
        yield equal_values("Control sample")
    if pairs is None:
        if not has_control:
            yield warning(
                "no_repeatability",
                "Only the variation between batches is given, so the scatter within a batch is missing. Add "
                "duplicates, or use a control sample instead.",
            )
        return
    if pairs.n < MIN_PAIRS:
        yield short_series("Duplicates", pairs.n, "pair", f"CALA asks for more than {MIN_PAIRS - 1}")
    if not pairs.standard:
        yield equal_values("Duplicates")
    if zeros := sum(not any(pair) for pair in data.duplicates or []):
        fate = "left out, having no relative difference" if pairs.left_out else "kept, lowering the estimate"
        yield note(
            "zero_pairs",
            f"Duplicates: {counted(zeros, 'pair')} of zeros {fate}. If the zeros stand for non-detects, "
            "enter the raw readings or exclude them.",
        )
    if has_control:
        yield note(
            "double_counting",
            "Duplicates are added to a control sample. That is right only if the control sample lacks the "
            "real matrix or skips the preparation; if it does not, keep just the larger of the two (CALA "
            "A1.4).",
        )
    elif data.between_batch_sd is None:
        yield warning(
            "no_between_batch",
            "Duplicates alone miss the variation between batches, such as that of calibration, so the figure "
            "is too low. Add a standard deviation between batches, or a control sample (CALA 6.1.2).",
        )


def _bias(given: NordtestInput, found: NordtestRange) -> Iterator[Notice]:
    trueness = found.trueness
    if trueness is None:
        yield warning(
            "no_bias",
            "Nothing here measures bias, so the figure covers precision alone and is too low. Add a "
            "reference material, proficiency tests or spikes.",
        )
        return
    one_material = trueness.source == "reference_material"
    if trueness.n < MIN_RESULTS:
        yield short_series(
            "Reference material" if one_material else "Comparisons", trueness.n, "result", _WANTED
        )
    if trueness.sd == 0:
        yield equal_values("Reference material")
    if not trueness.reference_standard:
        yield note(
            "exact_reference",
            "The reference values are taken as exact, which makes the figure somewhat low. Enter their "
            "standard uncertainties, from the certificate, the proficiency report or the spiking.",
        )
    if abs(trueness.bias) > 2 * max(found.within_lab or 0, trueness.reference_standard):
        yield note(
            "large_bias",
            f"The mean bias of {_figure(trueness.bias, given, found)} is over twice the within-laboratory "
            "scatter. It is in the uncertainty, but results will lie to one side of the true value: look for "
            "its cause.",
        )


def _outliers(given: NordtestInput, data: RangeData, found: NordtestRange) -> Iterator[Notice]:
    cases: list[tuple[str, list[Any], dict[str, Any]]] = []
    for label, key in (("Control sample", "control"), ("Duplicates", "duplicates")):
        if (series := getattr(found, key)) and series.outliers:
            values = getattr(data, key)
            cases.append(
                (label, [values[at] for at in series.outliers], {key: without(values, series.outliers)})
            )
    if data.controls and found.controls:
        both = list(zip(data.controls, found.controls.series, strict=True))
        if strays := [each.results[at] for each, series in both for at in series.outliers]:
            kept = [
                each.model_copy(update={"results": without(each.results, s.outliers)}) for each, s in both
            ]
            cases.append(("Control samples", strays, {"controls": kept}))
    material = data.reference_material
    if material and material.results and found.trueness and (flagged := found.trueness.outliers):
        rest = material.model_copy(update={"results": without(material.results, flagged)})
        cases.append(
            ("Reference material", [material.results[at] for at in flagged], {"reference_material": rest})
        )
    for label, values, change in cases:
        try:
            dropped = estimate_range(given, data.model_copy(update=change), "").expanded
        except InputError:
            yield outlier_notice(label, values, 1, 0, "no estimate could be made")
            continue
        figures = f"{_figure(dropped, given, found)}, not {_figure(found.expanded, given, found)}"
        yield outlier_notice(
            label, values, found.expanded, dropped, f"the expanded uncertainty would be {figures}"
        )


def _levels(data: RangeData, found: NordtestRange) -> Iterator[Notice]:
    """Yield a notice for data that lie outside their range.

    Data from another concentration say little about this range.
    """
    strays = []
    if found.control and not data.holds(found.control.mean):
        strays.append("the control sample")
    if found.controls and not all(data.holds(each.mean) for each in found.controls.series):
        strays.append("a control sample")
    if pairs := sum(not data.holds((first + second) / 2) for first, second in data.duplicates or []):
        strays.append(counted(pairs, "duplicate pair"))
    if data.reference_material and not data.holds(data.reference_material.certified):
        strays.append("the reference material")
    if comparisons := sum(not data.holds(each.reference) for each in data.comparisons or []):
        strays.append(counted(comparisons, "comparison"))
    if strays:
        yield note(
            "data_outside_range",
            f"Some of its data lie outside it ({', '.join(strays)}), and are used all the same. Check that "
            "they belong to this range.",
        )
