"""One series, in any of its forms, to its standard deviation, bias and recovery (SOP A.2.3 to A.2.5)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from uncalc.errors import InputError, Problem
from uncalc.methods.nested.calculation.documents import (
    DuplicateStatistic,
    Form,
    NestedInput,
    NestedOutput,
    SeriesFigures,
    SeriesInput,
    SeriesSummary,
)
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY, MIN_RESULTS, OTHER_KEYS, SERIES
from uncalc.metrology import statistics
from uncalc.metrology.evaluation import validated
from uncalc.metrology.rounding import plain

_OF_LABORATORY: dict[Form, tuple[str, ...]] = {
    "deviations": (),
    "recoveries": (),
    "measured": ("reference",),
    "limits": ("n",),
    "sd": ("n",),
}
# For each series, the forms it takes, and the further keys that each form needs.
KEYS: dict[str, dict[Form, tuple[str, ...]]] = {
    **dict.fromkeys(LABORATORY, _OF_LABORATORY),
    **{name: {"deviations": (), "pairs": (), "sd": ("n",)} for name in DUPLICATES},
    "SFS": {"measured": (), "sd": ("n",)},
}
# Keys that say when and on what a series was measured, and go with any form.
_ABOUT = ("dates", "days", "samples")
_FORMS: tuple[Form, ...] = ("deviations", "recoveries", "measured", "limits", "sd", "pairs")

# Dividing by a reference value leaves a binary residue of about 1e-14 %, which is not scatter.
_RESIDUE = 1e-11
_MAX_MAGNITUDE = 1e100


def summarise(
    name: str,
    series: SeriesInput | Mapping[str, Any],
    duplicate_statistic: DuplicateStatistic = "spreadsheet",
    grubbs_risk: float = 5,
) -> SeriesSummary:
    """Summarise one series, however short. Raises InputError with paths that start at the series."""
    if not isinstance(series, SeriesInput):
        series = validated(SeriesInput, dict(series), under=f"series.{name}")
    return _summary(name, series, duplicate_statistic, grubbs_risk)


def summarise_all(given: NestedInput) -> dict[str, SeriesSummary]:
    """Return all seven series under their usual names.

    Raises InputError with the problems of every series.
    """
    found: dict[str, SeriesSummary] = {}
    problems: list[Problem] = []
    for key, series in given.series.items():
        if OTHER_KEYS.get(key) in given.series:
            problems.append(
                Problem(f"series.{key}", f"is another name for {OTHER_KEYS[key]}; give only one.")
            )
            continue
        try:
            summary = _summary(key, series, given.duplicate_statistic, given.grubbs_risk)
        except InputError as error:
            problems += error.problems
        else:
            found[OTHER_KEYS.get(key, key)] = summary
    if problems:
        raise InputError(problems)
    return {name: found.get(name, _ABSENT) for name in SERIES}


def key_of(given: NestedInput, name: str) -> str:
    """Return the key under which the document gives a series."""
    return next((key for key in given.series if OTHER_KEYS.get(key) == name), name)


def figures_of(summary: SeriesSummary) -> SeriesFigures:
    figures = vars(summary).copy()
    del figures["deviations"]
    return SeriesFigures(**figures)


def scatter(deviations: Sequence[float]) -> float | None:
    """Return a series' standard deviation (SOP Equation A.8), or None for fewer than two results."""
    if len(deviations) < 2:
        return None
    sd = statistics.standard_deviation(deviations)
    return sd if sd > _RESIDUE else 0.0


_ABSENT = SeriesSummary(unused="absent", reason="No results were entered.")


def _summary(key: str, series: SeriesInput, statistic: DuplicateStatistic, risk: float) -> SeriesSummary:
    name, path = OTHER_KEYS.get(key, key), f"series.{key}"
    if name not in KEYS:
        raise InputError.at(path, f"is not a known series; use {', '.join(SERIES)}.")
    form = _form(name, series, path)
    if form in ("sd", "limits"):
        found = _from_figures(name, series, path)
    elif name in LABORATORY:
        found = _from_deviations(_deviations(series, path), risk)
    elif name in DUPLICATES:
        found = _from_differences(_differences(series, path), statistic)
    else:
        found = _from_site(series.measured or [], path)

    if found.get("bias") is not None:
        found["recovery"] = 100 + found["bias"]
    found["days"] = _days(series, found["n"], path)
    if not found["n"]:
        return SeriesSummary(form=form, unused="absent", reason=_ABSENT.reason)
    if name in DUPLICATES and not (found["sd"] or found.get("pooled_sd")):
        reason = "Every difference is zero, which is taken to mean that it was not measured."
        return SeriesSummary(
            form=form, n=found["n"], deviations=found.get("deviations", []), unused="all_zero", reason=reason
        )
    if found["n"] < MIN_RESULTS:
        reason = f"It has {count(name, found['n'])}, and needs at least {MIN_RESULTS}."
        return SeriesSummary(form=form, unused="too_few", reason=reason, **found)
    return SeriesSummary(form=form, in_use=True, **found)


def count_days(dates: Sequence[str | None]) -> int:
    """Return the number of different days. A result with no date counts as one."""
    return len(set(dates) - {None}) + dates.count(None)


def _days(series: SeriesInput, n: int, path: str) -> int:
    for key, each in (("dates", series.dates), ("samples", series.samples)):
        if each is not None and len(each) != n:
            raise InputError.at(f"{path}.{key}", f"has {len(each):,} for {n:,} results; give one for each.")
    if series.days is None:
        return n if series.dates is None else count_days(series.dates)
    if series.dates is not None:
        raise InputError.at(f"{path}.days", "is counted from the dates; give one or the other.")
    if not min(n, 1) <= series.days <= n:
        raise InputError.at(
            f"{path}.days", f"is {series.days:,}, and must be from 1 to the number of results, {n:,}."
        )
    return series.days


def true_values(given: NestedInput, output: NestedOutput) -> Iterator[float]:
    """Yield the concentrations of the laboratory's series, unless the document states its levels."""
    for name in () if given.levels else LABORATORY:
        if (series := given.series.get(name)) and series.reference:
            yield from series.reference if isinstance(series.reference, list) else [series.reference]


def count(name: str, n: int) -> str:
    return f"{n:,} {'pair' if name in DUPLICATES else 'result'}{'' if n == 1 else 's'}"


def _form(name: str, series: SeriesInput, path: str) -> Form:
    keys = [key for key, value in vars(series).items() if value is not None]
    forms = [form for form in _FORMS if form in keys]
    allowed = KEYS[name]
    if len(forms) > 1:
        raise InputError.at(path, f"mixes {' and '.join(forms)}; give the series in one form.")
    if not forms or forms[0] not in allowed:
        choices = "; ".join(" with ".join((form, *needs)) for form, needs in allowed.items())
        if forms:
            raise InputError.at(f"{path}.{forms[0]}", f"is not a form of {name}. Give one of: {choices}.")
        raise InputError.at(path, f"has no results. Give one of: {choices}.")
    form = forms[0]
    belong = (form, *allowed[form], "bias" if form == "sd" else "", *_ABOUT)
    problems = [
        Problem(f"{path}.{key}", f"is missing; {form} needs it.") for key in allowed[form] if key not in keys
    ] + [
        Problem(f"{path}.{key}", f"does not go with {form} for {name}; remove it.")
        for key in keys
        if key not in belong
    ]
    if problems:
        raise InputError(problems)
    return form


def _from_figures(name: str, series: SeriesInput, path: str) -> dict[str, Any]:
    if series.limits is None:
        return {"n": series.n, "sd": series.sd, "bias": (series.bias or 0.0) if name in LABORATORY else None}
    lower, upper = series.limits
    if lower >= upper:
        raise InputError.at(
            f"{path}.limits",
            f"the lower limit, {plain(lower)}, must come first and be below the upper, {plain(upper)}.",
        )
    return {"n": series.n, "sd": (upper - lower) / 6, "bias": (lower + upper) / 2 - 100}


def _deviations(series: SeriesInput, path: str) -> list[float]:
    """Give the percent deviations from the true values (SOP Equation A.5.1)."""
    if series.deviations is not None:
        return series.deviations
    if series.recoveries is not None:
        return [recovery - 100 for recovery in series.recoveries]
    measured, reference = series.measured or [], series.reference or 0.0
    if isinstance(series.reference, list):
        references = series.reference
        if len(references) != len(measured):
            raise InputError.at(
                f"{path}.reference",
                f"has {len(references):,} values for {len(measured):,} results; give one, or one for each.",
            )
        places = [f"{path}.reference.{row}" for row, value in enumerate(references) if value <= 0]
    else:
        assert not isinstance(reference, list)
        references = [reference] * len(measured)
        places = [f"{path}.reference"] if reference <= 0 else []
    if places:
        message = "must be more than 0, since a deviation is a percentage of the true value."
        raise InputError(Problem(place, message) for place in places)
    deviations = [100 * (value - true) / true for value, true in zip(measured, references, strict=True)]
    _refuse_huge(deviations, f"{path}.measured")
    return deviations


def _refuse_huge(deviations: list[float], path: str) -> None:
    if max(map(abs, deviations), default=0) > _MAX_MAGNITUDE:
        rows = [row for row, deviation in enumerate(deviations) if abs(deviation) > _MAX_MAGNITUDE]
        message = "is too far from the value it is compared with. Check its units and exponent."
        raise InputError(Problem(f"{path}.{row}", message) for row in rows)


def _from_deviations(deviations: list[float], risk: float) -> dict[str, Any]:
    sd = scatter(deviations)
    return {
        "n": len(deviations),
        "sd": sd,
        "bias": statistics.mean(deviations) if deviations else None,
        "outliers": statistics.grubbs_outliers(deviations, risk) if sd else [],
        "masked_outliers": statistics.masked_outliers(deviations, risk) if sd else [],
        "deviations": deviations,
    }


def _differences(series: SeriesInput, path: str) -> list[float]:
    """Give the pairs' relative percent differences. SOP Equation A.5.2."""
    if series.pairs is None:
        return [abs(difference) for difference in series.deviations or []]
    if not any(first or second for first, second in series.pairs):
        return [0.0] * len(series.pairs)
    if problems := [
        Problem(
            f"{path}.pairs.{row}",
            f"{plain(first)} and {plain(second)} have a mean of zero or less, so their relative "
            "difference means nothing. Leave out pairs below the quantitation limit.",
        )
        for row, (first, second) in enumerate(series.pairs)
        if first + second <= 0
    ]:
        raise InputError(problems)
    return [statistics.relative_percent_difference(*pair) for pair in series.pairs]


def _from_differences(differences: list[float], statistic: DuplicateStatistic) -> dict[str, Any]:
    spreadsheet = scatter(differences)
    pooled = statistics.pooled_from_differences(differences) if differences else None
    return {
        "n": len(differences),
        "sd": pooled if statistic == "pooled" else spreadsheet,
        "spreadsheet_sd": spreadsheet,
        "pooled_sd": pooled,
        "statistic": statistic,
        "deviations": differences,
    }


def _from_site(measured: list[float], path: str) -> dict[str, Any]:
    if not measured:
        return {"n": 0}
    if (centre := statistics.mean(measured)) <= 0:
        raise InputError.at(
            f"{path}.measured", "has a mean of zero or less, so it has no relative standard deviation."
        )
    deviations = [100 * (value - centre) / centre for value in measured]
    _refuse_huge(deviations, f"{path}.measured")
    return {"n": len(measured), "sd": scatter(deviations), "deviations": deviations}
