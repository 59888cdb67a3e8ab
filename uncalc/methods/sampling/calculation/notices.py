"""What to say about a sampling study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from uncalc.methods.sampling.calculation.documents import SamplingInput, SamplingOutput
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.intervals import no_scatter
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import fixed, percent, significant, with_units
from uncalc.metrology.wording import listed

MIN_TARGETS = 8
MAX_SYMMETRIC_RSD = 20
MAX_FIT_SHARE = 20
MAX_CLASSICAL_TO_ROBUST = 1.25
_MAX_NAMED = 6


def about_study(given: SamplingInput, output: SamplingOutput) -> Iterator[Notice]:
    table = output.table
    if not table.measurement.sd:
        yield no_scatter()
    if (duplicated := sum(len(target) > 1 for target in given.targets)) < MIN_TARGETS:
        yield warning(
            "few_targets",
            f"Two samples were taken of only {counted(duplicated, 'target')}, where the Eurachem guide asks "
            f"for at least {MIN_TARGETS}. Sample more, since so few can give a figure that is far too small "
            "or too large.",
        )
    if output.anova == "log" and not given.has_true_zero:
        yield warning(
            "not_a_ratio_scale",
            "These results are on a scale with no true zero, so a factor means nothing. Choose the "
            "classical or robust analysis, and state the uncertainty as an amount.",
        )
    rsd = (table.measurement.relative or 0) if given.has_true_zero else 0
    if output.anova != "log" and rsd > MAX_SYMMETRIC_RSD:
        remedy = (
            "Choose the log analysis, which gives an uncertainty factor."
            if output.log
            else "The log analysis would give an uncertainty factor, but needs every result above zero."
        )
        yield warning(
            "use_factor",
            f"The measurement's relative standard deviation is {percent(rsd)} %. Above {MAX_SYMMETRIC_RSD} % "
            f"errors are seldom symmetric, and a ± interval is too short on the high side. {remedy}",
        )
    yield from _about_robust(given, output)
    yield from _about_shares(output)
    if not given.other:
        yield note(
            "no_bias",
            "Duplicates show no bias, of sampling or of analysis, nor any scatter between analytical batches "
            "if they were analysed together. Add what you know of these under other sources.",
        )
    if not given.procedure:
        yield note(
            "no_procedure",
            "No sampling procedure is named. Name it, since the estimate holds only for samples taken by it.",
        )


def named_targets(given: SamplingInput, positions: Sequence[int]) -> str:
    """Return `target C` or `targets C and F`."""
    names = [given.target_name(at) for at in positions[:_MAX_NAMED]]
    if more := len(positions) - len(names):
        names.append(f"{more:,} more")
    return f"target{'' if len(positions) == 1 else 's'} {listed(names)}"


def _about_robust(given: SamplingInput, output: SamplingOutput) -> Iterator[Notice]:
    if (robust := output.robust) is None:
        return
    is_headline, classical_sd = output.anova == "robust", output.classical.measurement.sd
    if classical_sd > MAX_CLASSICAL_TO_ROBUST * robust.measurement.sd:
        pulled = sorted({*robust.pulled_in.analysis, *robust.pulled_in.sampling})
        where = f" Look at {named_targets(given, pulled)}." if pulled else ""
        advice = (
            "The robust figure describes the usual target, and is too small for ones like these. Keep it "
            "only if they will not recur in routine sampling."
            if is_headline
            else "Nothing is left out. Exclude a target only with a reason."
        )
        yield (warning if is_headline else note)(
            "outliers",
            "Some duplicates differ far more than the rest: the measurement's standard deviation is "
            f"{significant(classical_sd, 3)} by the classical analysis, and "
            f"{with_units(significant(robust.measurement.sd, 3), output.units)} by the robust.{where} "
            f"{advice}",
        )
    if is_headline and max(len(given.targets[0]), *map(len, given.targets[0])) > 2:
        yield note(
            "robust_runs_low",
            "The robust analysis is scaled for duplicates. With three samples or analyses, its standard "
            "deviations run about 8 % low for normal errors.",
        )
    squares = robust.mean_squares
    levels = {"analyses": squares.analysis, "samples": squares.sampling, "targets": squares.between_target}
    if is_headline and (tied := [name for name, square in levels.items() if square == 0]):
        yield warning(
            "robust_collapsed",
            f"So many {listed(tied)} agree exactly that the robust analysis finds no scatter among them. "
            "Enter the results with more digits, or choose the classical analysis.",
        )


def _about_shares(output: SamplingOutput) -> Iterator[Notice]:
    table = output.table
    if (share := table.measurement.share or 0) > MAX_FIT_SHARE:
        yield note(
            "measurement_dominates",
            f"Measurement makes up {fixed(share, 0)} % of the total variance. Above {MAX_FIT_SHARE} % it "
            "blurs the differences between targets.",
        )
    if (share := output.analysis_share or 0) > MAX_FIT_SHARE:
        yield note(
            "analysis_dominates",
            f"Analysis makes up {fixed(share, 0)} % of the measurement's variance. Above {MAX_FIT_SHARE} %, "
            "a more precise analysis or a larger test portion would reduce the uncertainty.",
        )
    parts = {"between targets": table.between_target, "of sampling": table.sampling}
    for name, part in parts.items():
        if part and part.clamped:
            yield note(
                "clamped",
                f"The variance {name} came out negative, and is set to zero. It is too small to be seen "
                "beside the scatter of the level below.",
            )
