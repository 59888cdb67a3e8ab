"""What a reader of a CCIL estimate should know."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from scipy.special import fdtrc

from uncalc.errors import InputError
from uncalc.methods.ccil.calculation.documents import CcilDuplicates, CcilInput, CcilOutput
from uncalc.methods.ccil.calculation.function import expanded_at, figures
from uncalc.metrology.documents import Interval, Notice, note, warning
from uncalc.metrology.intervals import no_scatter
from uncalc.metrology.qc_series import counted, equal_values, outlier_notice, short_series, without
from uncalc.metrology.rounding import percent, plain, significant, with_units

MIN_RESULTS = 7
LABELS = {
    "low_spikes": "Low-level spikes",
    "blanks": "Method blanks",
    "duplicates": "Duplicates",
    "long_term": "Long-term QC",
}
# Twice and half the protocol's 1 to 5, since its MDL of 1.64 s0 is about half of what laboratories state.
SPIKE_MULTIPLES = (0.5, 10)
_WANTED = f"the protocol asks for at least {MIN_RESULTS}"


def about_estimate(given: CcilInput, output: CcilOutput) -> Iterator[Notice]:
    yield from _near_zero(output)
    yield from _spike_level(output)
    yield from _independence(given)
    yield from _duplicates(given, output)
    yield from _long_term(given, output)
    yield from _outliers(given, output)
    if replicates := output.replicates:
        if not replicates.rsd:
            yield equal_values("Replicates")
        elif replicates.n < MIN_RESULTS:
            yield note(
                "short_series",
                f"The scatter of the averaged result comes from only {replicates.n} replicates, and may be "
                "low by chance. Compare it with the duplicates' figure before reporting it.",
            )
    if (trueness := output.trueness) and trueness.significant:
        yield note(
            "significant_bias",
            f"The long-term QC has a bias of {percent(trueness.bias)} % ± {percent(trueness.expanded)} %, "
            "which the uncertainty does not include. Remove its cause, or report it beside the result.",
        )


def about_result(output: CcilOutput, result: Interval) -> Iterator[Notice]:
    if not result.expanded:
        yield no_scatter()
    elif abs(result.value) <= result.expanded:
        yield note(
            "reaches_zero",
            "The interval reaches zero, so the analyte may be absent, and a symmetric interval describes the "
            "result poorly. Consider reporting it against the detection limit.",
        )
    if result.value < output.mdl:
        yield warning(
            "below_mdl",
            f"The result is under the MDL of {_amount(output.mdl, output)}. Report it as your procedure "
            "requires for results that low.",
        )


def _amount(value: float, output: CcilOutput) -> str:
    return with_units(significant(value), output.units)


def _near_zero(output: CcilOutput) -> Iterator[Notice]:
    for label, series in ((LABELS["low_spikes"], output.low_spikes), (LABELS["blanks"], output.blanks)):
        if series is None:
            continue
        if series.non_detects:
            # With no numerical blank at all the protocol's step does not apply, and the spikes stand alone.
            level = note if series is output.blanks and not series.n else warning
            yield level(
                "non_detects",
                f"{label}: {counted(len(series.non_detects), 'non-detect')} left out. A series without its "
                "lowest values misstates both the mean and the scatter, so enter the instrument's raw "
                "readings, even those that are negative or under the detection limit.",
            )
        if 0 < series.n < MIN_RESULTS:
            yield short_series(label, series.n, "numerical result", _WANTED)
        if series.sd == 0:
            yield equal_values(label)
    mean = output.blanks.mean if output.blanks and output.blank_standard is None else None
    if mean is not None and mean < -output.s0:
        yield note(
            "negative_blank",
            f"The blanks average {_amount(mean, output)}, and the protocol adds only a "
            "positive blank. Check the calibration's intercept, since low results may read too low.",
        )


def _spike_level(output: CcilOutput) -> Iterator[Notice]:
    """Yield a notice for low-level spikes that are far from 1 to 5 times the MDL (CCIL step 1 i)."""
    spikes = output.low_spikes
    if not spikes or spikes.mean is None or not output.mdl:
        return
    multiple = spikes.mean / output.mdl
    if SPIKE_MULTIPLES[0] <= multiple <= SPIKE_MULTIPLES[1] or abs(multiple) > 1e100:
        return
    level = warning if output.s0_from == "low_spikes" else note
    effect = "is not the scatter near zero" if multiple > 1 else "may be cut short by the instrument"
    yield level(
        "spike_level",
        f"The low-level spikes average {significant(multiple)} times the MDL of "
        f"{_amount(output.mdl, output)}, where the protocol asks for 1 to 5. Their scatter {effect}. "
        "Check their units, or spike nearer to the MDL.",
    )


def _independence(given: CcilInput) -> Iterator[Notice]:
    if given.independent or given.calibration_rsd is not None:
        return
    if given.independent is None:
        yield note(
            "independence_unknown",
            "Is the long-term QC independent of the calibration standards? The estimate assumes so. Spikes "
            "made from those standards cannot show their variation, which must then be added (step 4).",
        )
    else:
        yield warning(
            "not_independent",
            "The long-term QC is made from the calibration standards, so their variation is missing and the "
            "figure is too low. Add it, as the RSD of a second-source check (step 4).",
        )


def _duplicates(given: CcilInput, output: CcilOutput) -> Iterator[Notice]:
    pairs = output.duplicates
    if pairs is None:
        yield note(
            "no_duplicates",
            "There are no duplicates, so sub-sampling is not in the uncertainty of a single result. That is "
            "right only where the whole sample is analysed (Special Case 2); otherwise add duplicates.",
        )
        return
    cutoff = f"{plain(given.mdl_multiple)} × MDL ({_amount(pairs.cutoff, output)})"
    if not pairs.n:
        yield warning(
            "no_usable_duplicates",
            f"No duplicate pair has a mean above zero that reaches {cutoff}, so sub-sampling is not in the "
            "uncertainty. Add pairs at higher concentrations, or duplicates of spiked samples.",
        )
        return
    if pairs.left_out:
        yield note(
            "pairs_left_out",
            f"Duplicates: {counted(len(pairs.left_out), 'pair')} left out, with a mean of zero or under "
            f"{cutoff}. Nothing need be done: s₀ stands for the scatter that low.",
        )
    if pairs.n < MIN_RESULTS:
        yield short_series(LABELS["duplicates"], pairs.n, "usable pair", _WANTED + " and prefers 100")
    if not pairs.standard:
        yield equal_values(LABELS["duplicates"])
    yield from _levels(pairs)


def _levels(pairs: CcilDuplicates) -> Iterator[Notice]:
    """Yield an F test of the worst third against the best, at 1 % over the six ways of choosing them."""
    if not pairs.levels or min(level.n for level in pairs.levels) < MIN_RESULTS:
        return
    best, _, worst = sorted(pairs.levels, key=lambda level: level.standard)
    if worst.standard and (
        worst.standard > 1e6 * best.standard
        or fdtrc(worst.n, best.n, (worst.standard / best.standard) ** 2) < 0.01 / 6
    ):
        yield warning(
            "precision_varies",
            f"The duplicates' RSD is {percent(worst.standard)} % at {worst.name.lower()} concentrations and "
            f"{percent(best.standard)} % at {best.name.lower()} ones, though the protocol assumes one value. "
            "Look for outliers, raise the multiple of the MDL, or estimate each range apart.",
        )


def _long_term(given: CcilInput, output: CcilOutput) -> Iterator[Notice]:
    series, label = output.long_term, LABELS["long_term"]
    if series.n < MIN_RESULTS:
        yield short_series(label, series.n, "result", _WANTED)
    if not series.sd:
        yield equal_values(label)
    if series.mean < 10 * output.mdl:
        yield note(
            "low_long_term",
            "The long-term QC averages under 10 × MDL, so its scatter holds some of s0 and the estimate is "
            "on the high side. Use a material of higher concentration if there is one.",
        )
    for number, batch in enumerate(series.batches, start=1):
        if batch.n < MIN_RESULTS:
            yield short_series(f"Single batch {number}", batch.n, "result", _WANTED)
        if not batch.rsd:
            yield equal_values(f"Single batch {number}")
    if series.single_batch_rsd and not series.standard:
        yield note(
            "clamped",
            f"Single batches scatter as much ({percent(series.single_batch_rsd)} %) as the long-term QC "
            f"({percent(series.rsd)} %), so the long-term component is taken as zero. Check that both are "
            "of the same material, or leave the single batches out.",
        )


def _outliers(given: CcilInput, output: CcilOutput) -> Iterator[Notice]:
    for name, label in LABELS.items():
        if (series := getattr(output, name)) and series.outliers:
            values = getattr(given, name)
            flagged = [values[position] for position in series.outliers]
            yield _effect(given, output, label, flagged, name, without(values, series.outliers))
    if any(batch.outliers for batch in output.long_term.batches):
        batches = list(zip(given.single_batches or [], output.long_term.batches, strict=True))
        flagged = [values[position] for values, batch in batches for position in batch.outliers]
        rest = [without(values, batch.outliers) for values, batch in batches]
        yield _effect(given, output, "Single batches", flagged, "single_batches", rest)


def _effect(
    given: CcilInput, output: CcilOutput, label: str, flagged: list[Any], name: str, rest: list[Any]
) -> Notice:
    """Return what the estimate would be without a series' outliers, at the end of the range that it
    governs.
    """
    try:
        other = figures(given.model_copy(update={name: rest}))
    except InputError:
        return outlier_notice(label, flagged, 1, 0, "no estimate could be made")
    if name in ("low_spikes", "blanks"):
        kept, dropped = expanded_at(given, output, 0), expanded_at(given, other, 0)
        effect = f"the expanded uncertainty near zero would be {_amount(dropped, output)}"
        return outlier_notice(label, flagged, kept, dropped, f"{effect}, not {_amount(kept, output)}")
    kept, dropped = ((each.coverage_factor or 0) * each.single_standard for each in (output, other))
    effect = f"the expanded uncertainty of a single high result would be {percent(dropped)} %"
    return outlier_notice(label, flagged, kept, dropped, f"{effect}, not {percent(kept)} %")
