"""What an analyst should know about a nested estimate, and what to do about it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from uncalc.methods.nested.calculation.documents import NestedInput, NestedOutput, SeriesInput, SeriesSummary
from uncalc.methods.nested.calculation.series import count, key_of
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY, MIN_RESULTS, SOP_RESULTS, TERMS
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.intervals import no_scatter
from uncalc.metrology.rounding import percent, plain
from uncalc.metrology.wording import listed

_MAX_NAMED = 5
Summaries = Mapping[str, SeriesSummary]


def notices(given: NestedInput, summaries: Summaries, output: NestedOutput) -> list[Notice]:
    return [
        *([] if output.standard else [no_scatter()]),
        *_missing(summaries),
        *_understated(output),
        *_short(summaries),
        *_outliers(given, summaries, output),
        *_clamped(output),
        *_field_series(given, summaries),
    ]


def _named(name: str) -> str:
    return f"{name} ({TERMS[name].short.lower()})"


def _lack(name: str, summary: SeriesSummary) -> str:
    return f"{_named(name)} has {'only ' + count(name, summary.n) if summary.n else 'no results'}"


def _missing(summaries: Summaries) -> Iterator[Notice]:
    if not summaries["MIS"].in_use:
        yield warning(
            "no_matrix_qc",
            f"{_lack('MIS', summaries['MIS'])}, so the estimate leaves out what a real sample's matrix does, "
            f"and is too optimistic for field samples. Add at least {MIN_RESULTS} matrix spikes, or use "
            "it only for samples as clean as the control sample.",
        )
    elif missing := [name for name in LABORATORY if not summaries[name].in_use]:
        yield warning(
            "missing_series",
            f"{listed(_lack(name, summaries[name]) for name in missing)}. The matrix spikes hold those "
            "effects too, so they are counted, but the budget cannot show them apart. To separate them, add "
            f"at least {MIN_RESULTS} results of {listed(missing)}.",
        )


def _understated(output: NestedOutput) -> Iterator[Notice]:
    name = next(name for name in reversed(LABORATORY) if output.series[name].n >= 3)
    series = output.series[name]
    if series.sd is None or output.standard >= 0.8 * series.sd * (1 - 1e-12):
        return
    advice = (
        "The difference was put down to spike preparation, because ICV scatters much more than ICS. Check "
        "the ICV results and how that standard is made up, or leave ICV out so that nothing is taken off."
        if series.in_use
        else f"That series is not used, since it has only {count(name, series.n)}. Bring it to at least "
        f"{MIN_RESULTS} before relying on this estimate."
    )
    yield warning(
        "understated",
        f"The standard uncertainty is {percent(output.standard)} %, yet {_named(name)} results scatter by "
        f"{percent(series.sd)} %, so it is probably too small. {advice}",
    )


def _short(summaries: Summaries) -> Iterator[Notice]:
    if short := [name for name in LABORATORY if summaries[name].in_use and summaries[name].n < SOP_RESULTS]:
        yield warning(
            "short_series",
            f"{listed(_lack(name, summaries[name]) for name in short)}, where the SOP asks for "
            f"{SOP_RESULTS}. The fewer the results, the less well the uncertainty is known. Add results from "
            "a longer period, or estimate again when there are more.",
        )


def _outliers(given: NestedInput, summaries: Summaries, output: NestedOutput) -> Iterator[Notice]:
    if (without := output.expanded_without_outliers) is None:
        return
    flagged = {
        name: rows for name in LABORATORY if summaries[name].in_use and (rows := summaries[name].outliers)
    }
    places = "; ".join(f"in {name}, {_values(given.series[name], rows)}" for name, rows in flagged.items())
    total = sum(map(len, flagged.values()))
    how_many = "1 result, which is" if total == 1 else f"{total:,} results, which are"
    message = (
        f"Grubbs's test flags {how_many} kept: "
        f"{places}. Without {'it' if total == 1 else 'them'} the expanded uncertainty would be "
        f"{percent(without)} %, against {percent(output.expanded)} % now. Check the records, and exclude "
        "a result only if you find a cause, such as a spiking or typing error."
    )
    if left_short := [name for name, rows in flagged.items() if summaries[name].n - len(rows) < MIN_RESULTS]:
        message += f" {listed(left_short)} would then need more results to stay in use."
    yield (warning if abs(without - output.expanded) > output.expanded / 4 else note)("outliers", message)


def _values(series: SeriesInput, rows: list[int]) -> str:
    """Return results as they were entered, since a position need not be the row that the analyst sees."""
    if series.measured is not None:
        values, kind, plural, unit = series.measured, "result", "results", ""
    elif series.recoveries is not None:
        values, kind, plural, unit = series.recoveries, "recovery", "recoveries", " %"
    else:
        values, kind, plural, unit = series.deviations or [], "deviation", "deviations", " %"
    texts = [plain(float(f"{values[row]:.6g}")) + unit for row in rows[:_MAX_NAMED]]
    if len(rows) > _MAX_NAMED:
        texts.append(f"{len(rows) - _MAX_NAMED:,} more")
    return f"the {kind if len(rows) == 1 else plural} {listed(texts)}"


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
