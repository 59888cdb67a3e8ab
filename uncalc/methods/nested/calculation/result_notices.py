"""The notices about single results, which name each by its value, sample and date."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from uncalc.methods.nested.calculation import outliers
from uncalc.methods.nested.calculation.bias_inclusive import bias_inclusive
from uncalc.methods.nested.calculation.documents import (
    BiasInclusive,
    NestedInput,
    NestedOutput,
    SeriesInput,
    SeriesSummary,
)
from uncalc.methods.nested.calculation.terms import LABORATORY, MIN_RESULTS
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.qc_series import counted
from uncalc.metrology.rounding import percent, plain
from uncalc.metrology.wording import listed

_MAX_NAMED = 5


def result_notices(
    given: NestedInput, summaries: Mapping[str, SeriesSummary], output: NestedOutput
) -> Iterator[Notice]:
    yield from _non_detects(given)
    if flagged := outliers.flagged(output):
        yield _outliers(given, summaries, output, flagged)


def zero_recoveries(recoveries: Sequence[float] | None) -> list[int]:
    """Return the positions of recoveries given as 0, which is how some exports write an undetected spike."""
    return [row for row, recovery in enumerate(recoveries or ()) if recovery == 0]


def _non_detects(given: NestedInput) -> Iterator[Notice]:
    laboratory = {name: given.series[name] for name in LABORATORY if name in given.series}
    if zeros := {name: rows for name, one in laboratory.items() if (rows := zero_recoveries(one.recoveries))}:
        yield warning(
            "non_detects",
            f"A recovery of 0 may be a spike that was not detected, or not added: {_places(given, zeros)}. "
            "It is counted as given. Find the cause before relying on the estimate.",
        )


def _outliers(
    given: NestedInput,
    summaries: Mapping[str, SeriesSummary],
    output: NestedOutput,
    flagged: dict[str, list[int]],
) -> Notice:
    total = sum(map(len, flagged.values()))
    masked = sum(len(summaries[name].masked_outliers or ()) for name in flagged)
    tests = "Grubbs's and Rosner's tests flag" if masked else "Grubbs's test flags"
    if masked == total:
        tests = "Rosner's test, for outliers that hide each other, flags"
    now, without = output.reported.expanded, output.expanded_without_outliers
    moved = abs((without or 0) - output.expanded) > output.expanded / 4
    if inclusive := output.reported_bias_inclusive:
        kept = outliers.trimmed(given, summaries, flagged)
        trimmed = bias_inclusive(kept, inclusive.series, output.other_standard, output.confidence, 0)
        without, moved = trimmed.expanded if trimmed else 0, _moved(inclusive, trimmed)
    message = (
        f"{tests} {counted(total, 'result')}, which {'is' if total == 1 else 'are'} kept: "
        f"{_places(given, flagged)}. Without {'it' if total == 1 else 'them'} the reported figure would be "
        f"{_figure(without)}, against {_figure(now)} now. Check the records, and exclude a result only if "
        "you find a cause, such as a spiking or typing error."
    )
    if left_short := [
        name
        for name, rows in flagged.items()
        if summaries[name].in_use and summaries[name].n - len(rows) < MIN_RESULTS
    ]:
        message += f" {listed(left_short)} would then need more results to stay in use."
    return (warning if moved else note)("outliers", message)


def _moved(now: BiasInclusive, without: BiasInclusive | None) -> bool:
    """Return whether the figure moves by more than a quarter. Without a ±, its spread stands in."""
    if without is None or (now.expanded is None) != (without.expanded is None):
        return True
    before, after = (one.expanded or one.t * one.prediction_sd / one.recovery for one in (now, without))
    return abs(after - before) > before / 4


def _figure(expanded: float | None) -> str:
    return "100 % or more" if expanded is None else f"{percent(expanded)} %"


def _places(given: NestedInput, positions: Mapping[str, list[int]]) -> str:
    return "; ".join(f"in {name}, {_results(given.series[name], rows)}" for name, rows in positions.items())


def _results(series: SeriesInput, rows: list[int]) -> str:
    """Return results as they were entered, since a position need not be the row that the analyst sees."""
    if series.measured is not None:
        values, kind, plural, unit = series.measured, "result", "results", ""
    elif series.recoveries is not None:
        values, kind, plural, unit = series.recoveries, "recovery", "recoveries", " %"
    else:
        values, kind, plural, unit = series.deviations or [], "deviation", "deviations", " %"
    texts = [
        _identified(
            plain(float(f"{values[row]:.6g}")) + unit,
            series.samples[row] if series.samples else "",
            series.dates[row] if series.dates else None,
        )
        for row in rows
    ]
    return f"the {kind if len(rows) == 1 else plural} {_first(texts)}"


def _identified(value: str, sample: str, day: str | None) -> str:
    known = ", ".join(filter(None, (sample[:60], day)))
    return f"{value[:60]} ({known})" if known else value[:60]


def _first(texts: Sequence[str]) -> str:
    more = len(texts) - _MAX_NAMED
    return listed([*texts[:_MAX_NAMED], *([f"{more:,} more"] if more > 0 else [])])
