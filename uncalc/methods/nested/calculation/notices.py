"""What an analyst should know about a nested estimate, and what to do about it.

A warning is for what puts the reported figure in doubt, so a notice's level may follow which one that is.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from uncalc.methods.nested.calculation.bias_inclusive import base_series
from uncalc.methods.nested.calculation.documents import (
    BiasInclusive,
    NestedInput,
    NestedOutput,
    SeriesSummary,
)
from uncalc.methods.nested.calculation.result_notices import result_notices
from uncalc.methods.nested.calculation.series import count, key_of
from uncalc.methods.nested.calculation.terms import (
    DUPLICATES,
    LABORATORY,
    MIN_DAYS,
    MIN_RESULTS,
    SOP_RESULTS,
    TERMS,
)
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.intervals import no_scatter
from uncalc.metrology.qc_series import counted, equal_values
from uncalc.metrology.rounding import fixed, percent, plain
from uncalc.metrology.wording import listed

Summaries = Mapping[str, SeriesSummary]
VERY_WIDE = 50


def notices(given: NestedInput, summaries: Summaries, output: NestedOutput) -> list[Notice]:
    inclusive = output.reported_bias_inclusive
    return [
        *_no_scatter(output),
        *_width(output),
        *_missing(summaries, inclusive),
        *_understated(output),
        *(_on_bias_inclusive(given, output, inclusive) if inclusive else _on_sop(output)),
        *_short(summaries, inclusive),
        *result_notices(given, summaries, output),
        *_clamped(output),
        *_field_series(given, summaries),
        *_sampling(output),
    ]


def _named(name: str) -> str:
    return f"{name} ({TERMS[name].short.lower()})"


def _lack(name: str, summary: SeriesSummary) -> str:
    return f"{_named(name)} has {'only ' + count(name, summary.n) if summary.n else 'no results'}"


def _no_scatter(output: NestedOutput) -> Iterator[Notice]:
    if output.reported.expanded == 0:
        yield no_scatter()
    elif not (output.reported_bias_inclusive or output.series[output.degrees_of_freedom_from].sd):
        yield equal_values("The QC series")


def _width(output: NestedOutput) -> Iterator[Notice]:
    if (inclusive := output.reported_bias_inclusive) and inclusive.expanded is None:
        yield warning(
            "no_symmetric_interval",
            f"With a recovery of {fixed(inclusive.recovery)} % and a standard deviation of "
            f"{percent(inclusive.sd)} % on {inclusive.days:,} days, no ± under 100 % holds the true value "
            "often enough. A result is given the range in which its true value lies, which may not include "
            "the result itself. Improve the recovery or the precision, or correct results for recovery.",
        )
    elif (output.reported.expanded or 0) >= VERY_WIDE:
        yield warning(
            "very_wide",
            f"The reported figure is ± {percent(output.reported.expanded or 0)} %, which is too wide for "
            "most purposes. Look for failed runs or spiking errors among the results, and for spikes that "
            "are small beside the sample's own content.",
        )


def _missing(summaries: Summaries, inclusive: BiasInclusive | None) -> Iterator[Notice]:
    if summaries["MIS"].in_use:
        if missing := [name for name in LABORATORY if not summaries[name].in_use]:
            yield note(
                "missing_series",
                f"{listed(_lack(name, summaries[name]) for name in missing)}. The matrix spikes hold those "
                "effects too, so they are counted, but the budget cannot show them apart. To separate them, "
                f"add at least {MIN_RESULTS} results of {listed(missing)}.",
            )
    elif inclusive and inclusive.series == "MIS":
        yield note(
            "no_matrix_qc",
            f"{_lack('MIS', summaries['MIS'])}. The reported figure rests on them, and is wider for their "
            f"being few. The SOP's components need {MIN_RESULTS}, and so leave the matrix out.",
        )
    else:
        yield warning(
            "no_matrix_qc",
            f"{_lack('MIS', summaries['MIS'])}, so the estimate leaves out what a real sample's matrix does, "
            f"and is too optimistic for field samples. Add at least {MIN_RESULTS} matrix spikes, or use "
            "it only for samples as clean as the control sample.",
        )


def _well_under(figure: float, sd: float | None) -> bool:
    return figure < 0.8 * (sd or 0) * (1 - 1e-12)


def _understated(output: NestedOutput) -> Iterator[Notice]:
    scatters = {name: one.sd or 0 for name in LABORATORY if (one := output.series[name]).n >= 3}
    if inclusive := output.reported_bias_inclusive:
        name = max((name for name in scatters if name != "ICV"), key=scatters.__getitem__)
        if _well_under(inclusive.sd, scatters[name]):
            yield warning(
                "understated",
                f"The reported figure rests on a standard deviation of {percent(inclusive.sd)} %, yet "
                f"{_named(name)} results scatter by {percent(scatters[name])} %, so it is probably too "
                "small. Check that the series cover the same period and concentrations.",
            )
            return
    name = next(reversed(scatters))
    series = output.series[name]
    if not _well_under(output.standard, series.sd):
        return
    if inclusive:
        advice = "The reported figure does not rest on it."
    elif series.in_use:
        advice = (
            "The difference was put down to spike preparation, because ICV scatters much more than ICS. "
            "Check the ICV results and how that standard is made up, or leave ICV out so that nothing is "
            "taken off."
        )
    else:
        advice = (
            f"That series is not used, since it has only {count(name, series.n)}. Bring it to at least "
            f"{MIN_RESULTS} before relying on this estimate."
        )
    yield (note if inclusive else warning)(
        "understated",
        f"The SOP's standard uncertainty is {percent(output.standard)} %, yet {_named(name)} results scatter "
        f"by {percent(scatters[name])} %, so it is probably too small. {advice}",
    )


def _on_sop(output: NestedOutput) -> Iterator[Notice]:
    """Return the notices that arise only where the SOP's figure is reported."""
    inclusive, name = output.bias_inclusive, base_series(output.series)
    if inclusive and 100 - inclusive.sop_holds > 2 * (100 - output.confidence):
        figure = (
            "has no symmetric interval"
            if inclusive.expanded is None
            else f"is ± {percent(inclusive.expanded)} %"
        )
        yield warning(
            "sop_undercovers",
            f"On these data the SOP's ± {percent(output.expanded)} % would hold the true value "
            f"{how_often(inclusive.sop_holds)} of the time, not {plain(output.confidence)} %. The "
            f"bias-inclusive figure, which allows for a recovery of {fixed(inclusive.recovery)} % on "
            f"{inclusive.days:,} days, {figure}. Report that one, unless results are corrected for recovery.",
        )
    elif name is None:
        name = output.prediction.series
        yield warning(
            "too_few_days",
            f"{_named(name)} was analysed on only {counted(output.series[name].days, 'day')}, so nothing "
            f"shows how results vary from day to day. The bias-inclusive figure needs {MIN_DAYS} days. The "
            "SOP's is reported, and is probably too small. Add results from other days.",
        )
    elif (recovery := output.series[name].recovery or 0) <= 0:
        yield warning(
            "no_recovery",
            f"{_named(name)} has a mean recovery of {fixed(recovery)} %, so there is no bias-inclusive "
            "figure. The SOP's is reported, and leaves those results out. Check that they are in the form "
            "stated; if they are, the method does not recover the analyte from this matrix.",
        )


def how_often(share: float) -> str:
    """Return a modelled share in words that never read as certainty."""
    if share < 1 or share > 99.9:
        return "under 1 %" if share < 1 else "over 99.9 %"
    return f"about {fixed(share, 1 if share > 89 else 0)} %"


def _on_bias_inclusive(given: NestedInput, output: NestedOutput, figure: BiasInclusive) -> Iterator[Notice]:
    """Return the notices that arise only where the bias-inclusive figure is reported."""
    series, n, named = given.series[figure.series], output.series[figure.series].n, _named(figure.series)
    if undated := 0 if series.days else series.dates.count(None) if series.dates else n:
        lack = "no dates" if undated == n else f"{counted(undated, 'result')} with no date"
        yield note(
            "days_assumed",
            f"{named} has {lack}, so each is taken to be from a different day. If some share a day, as a "
            "spike and its duplicate do, give their dates or the number of days: the figure will be wider.",
        )
    for day, results in Counter(filter(None, series.dates or ())).most_common(1):
        if results > n / 2:
            yield warning(
                "one_day_dominates",
                f"One day, {day}, gave {results:,} of the {n:,} results of {named}, so the figure mostly "
                "describes that day. Add results from other days.",
            )
    if series.sd is not None and series.bias is None:
        yield warning(
            "no_bias",
            f"{named} is given as summary figures with no bias, which is taken as 0. The figure then "
            "includes no bias, and may be too small. Enter the mean of the percent deviations.",
        )
    if disagreeing := [
        f"{_named(name)} recovers {fixed(one.recovery or 0)} %"
        for name in ("ICV", "LCS")
        if (one := output.series[name]).in_use and figure.expanded
        if abs((one.recovery or 0) - figure.recovery) > figure.expanded
    ]:
        yield warning(
            "recoveries_disagree",
            f"{listed(disagreeing)}, against {fixed(figure.recovery)} % for {named}, on which the figure "
            f"rests. The gap is more than the reported ± {percent(figure.expanded or 0)} %, so one of them "
            "does not show the method's bias. Check the standards and the spiking solution.",
        )


def _short(summaries: Summaries, inclusive: BiasInclusive | None) -> Iterator[Notice]:
    if short := [name for name in LABORATORY if summaries[name].in_use and summaries[name].n < SOP_RESULTS]:
        advice = (
            "The reported figure allows for that, and more results would probably narrow it."
            if inclusive
            else "The fewer the results, the less well the uncertainty is known. Add results from a longer "
            "period, or estimate again when there are more."
        )
        yield (note if inclusive else warning)(
            "short_series",
            f"{listed(_lack(name, summaries[name]) for name in short)}, where the SOP asks for "
            f"{SOP_RESULTS}. {advice}",
        )


def _clamped(output: NestedOutput) -> Iterator[Notice]:
    if clamped := {name: part.series for name, part in output.components.items() if part.clamped}:
        one = len(clamped) == 1
        yield note(
            "clamped",
            f"{listed(map(_named, clamped))} {'is' if one else 'are'} set to zero, because "
            f"{listed(clamped.values())} {'scatters' if one else 'scatter'} less than the effects already "
            "counted lower down (SOP A.2.14). Chance often does this to a small effect, and nothing need be "
            "done. If the gap is wide, check that the series cover the same period and concentrations.",
        )


def _field_series(given: NestedInput, summaries: Summaries) -> Iterator[Notice]:
    if short := [name for name in (*DUPLICATES, "SFS") if summaries[name].unused == "too_few"]:
        yield note(
            "unused_series",
            f"{listed(_lack(name, summaries[name]) for name in short)}. A series needs {MIN_RESULTS} to "
            "appear in the budget; add more if you have them. The routine figures do not depend on this.",
        )
    for name in DUPLICATES:
        if summaries[name].in_use and any(
            min(pair) < 0 for pair in given.series[key_of(given, name)].pairs or []
        ):
            yield warning(
                "negative_duplicate",
                f"{_named(name)} has a pair with a negative result, whose relative difference is over 200 % "
                "and inflates the budget. Leave out pairs below the quantitation limit.",
            )


def _sampling(output: NestedOutput) -> Iterator[Notice]:
    if not (sampling := output.with_sampling):
        return
    if sampling.standard > 2 * output.standard:
        yield note(
            "sampling_dominates",
            f"With sampling the standard uncertainty is {percent(sampling.standard)} %, against "
            f"{percent(output.standard)} % for the laboratory alone. The reported figure describes the "
            "sample as it was received. For the place it was taken from, use the figure with sampling.",
        )
    if sampling.expanded is None or sampling.expanded >= 100:
        yield note(
            "use_factor",
            "The figure with sampling reaches 100 %, where a ± means little. The uncertainty factor of the "
            "sampling method (the duplicate method, on logarithms) describes such data better.",
        )
