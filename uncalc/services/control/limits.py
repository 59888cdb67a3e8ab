"""A QA manager's control limits: setting them from a baseline or as typed, and choosing the patterns."""

import datetime as dt
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError
from uncalc.metrology.checks.control_chart import MIN_POINTS, PATTERNS, RANGE_SPREAD, Limits
from uncalc.models.accounts import Permission, User
from uncalc.models.control import ControlLimits, PatternSwitchedOff
from uncalc.models.fields import Analyte, FieldOfTesting, Matrix, Technology
from uncalc.models.history import Action, HistoryEntry
from uncalc.names import clean_text
from uncalc.reasons import clean_reason
from uncalc.services import history
from uncalc.services.bulk import log_transaction
from uncalc.services.control import summaries
from uncalc.services.control.charts import ControlSeries, control_series, patterns_in_use
from uncalc.services.control.series import SeriesKey, short_name
from uncalc.services.control.verdicts import limit_text, limits_of, of_lot_and_instrument
from uncalc.services.permissions import require
from uncalc.services.qc_results.result_set import QCResultSet

LIMITS_SET = Action("control.limits_set", "Set control limits")
LIMITS_REMOVED = Action("control.limits_removed", "Removed control limits")
PATTERNS_CHOSEN = Action("control.patterns_chosen", "Chose the patterns that charts mark")


class Scope(NamedTuple):
    """Which of a series' results some limits are for. What is empty does not narrow it."""

    first_day: dt.date | None = None
    lot: int | None = None
    instrument: str = ""


class Baseline(NamedTuple):
    start: dt.date | None = None
    end: dt.date | None = None


def series_of_test_method(technology: int, analyte: int | None = None) -> list[ControlSeries]:
    fields = FieldOfTesting.objects.filter(technology=technology)
    of_analyte = list(fields.filter(analyte=analyte)) if analyte else []
    return control_series(QCResultSet(of_analyte or list(fields)))


def from_baseline(series: ControlSeries, baseline: Baseline, scope: Scope) -> Limits | None:
    """Return the limits that a period's results give, less their outliers, or None if they are too few."""
    chosen = of_lot_and_instrument(series.result_set.results, series.at, scope.lot, scope.instrument)
    if baseline.start:
        chosen &= series.days >= np.datetime64(baseline.start)
    if baseline.end:
        chosen &= series.days <= np.datetime64(baseline.end)
    limits = series.calculate(chosen)
    return limits if limits and limits.sd else None


def set_from_baseline(
    user: User, chosen: Sequence[ControlSeries], baseline: Baseline, scope: Scope, reason: str
) -> None:
    """Fix the limits of several series, from the same period of each."""
    if not chosen:
        raise InputError.at("", "Tick the series whose limits are to be set.")
    period = "".join(f" {word} {day}" for word, day in zip(("from", "to"), baseline, strict=True) if day)
    new = []
    for series in chosen:
        if not (limits := from_baseline(series, baseline, scope)):
            needs = f"A baseline needs {MIN_POINTS} results or more, which are not all zero."
            raise InputError.at(series.key.label, needs)
        less = f", less {limits.set_aside} outlier{'s' * (limits.set_aside > 1)}" if limits.set_aside else ""
        new.append((series, limits, f"A baseline of {limits.n + limits.set_aside} results{period}{less}"))
    _store(user, new, scope, reason)


def set_typed(
    user: User, series: ControlSeries, lower: float | None, upper: float | None, scope: Scope, reason: str
) -> None:
    """Fix a series' control limits. The centre is midway, and duplicates have an upper limit only."""
    if series.key.measure == "difference":
        if upper is None or upper <= 0:
            raise InputError.at("", "Give an upper control limit above 0.")
        limits = Limits.of_differences(upper / (1 + 3 * RANGE_SPREAD))
    elif lower is None or upper is None or lower >= upper:
        raise InputError.at("", "Give a lower control limit, and an upper one above it.")
    else:
        limits = Limits((lower + upper) / 2, (upper - lower) / 6)
    _store(user, [(series, limits, "Typed")], scope, reason)


def remove(user: User, pk: int, reason: str) -> None:
    """Take limits away. Their results go back to any that were set earlier, or else to provisional ones."""
    require(user, Permission.REVIEW)
    reason = clean_reason(reason)
    with log_transaction():
        stored = get_object_or_404(ControlLimits, pk=pk)
        limits = Limits(stored.centre, stored.sd, stored.measure == "difference")
        what = f"{stored.analyte}, {stored.material_name or short_name(stored.kind)} in {stored.matrix}"
        change = (what, f"{limits_text(limits)}, {scope_text(stored)}", "")
        history.record(user, LIMITS_REMOVED, stored.technology, [change], reason=reason)
        stored.delete()
        summaries.after_change([stored.technology_id])


@transaction.atomic
def choose_patterns(user: User, rules: Collection[str]) -> None:
    """Let the laboratory's charts mark these patterns, and no others."""
    require(user, Permission.REVIEW)
    before, after = (
        {words: "On" if rule in chosen else "Off" for rule, words in PATTERNS.items()}
        for chosen in (patterns_in_use(), rules)
    )
    if changes := history.differences(before, after):
        PatternSwitchedOff.objects.all().delete()
        PatternSwitchedOff.objects.bulk_create(PatternSwitchedOff(rule=r) for r in PATTERNS if r not in rules)
        history.record(user, PATTERNS_CHOSEN, "Control charts", changes)
        summaries.after_change()


def limits_text(limits: Limits) -> str:
    """Return the control limits, as `94.0 to 106.0` or `up to 32.7`."""
    upper = limit_text(limits.upper_control, limits.sd)
    lower = limits.lower_control
    return f"up to {upper}" if lower is None else f"{limit_text(lower, limits.sd)} to {upper}"


def scope_text(stored: ControlLimits) -> str:
    parts = [f"from {stored.first_day}" if stored.first_day else "from the first result"]
    parts += [f"for {stored.lot}"] * bool(stored.lot_id) + [f"on {stored.instrument}"] * bool(
        stored.instrument
    )
    return ", ".join(parts)


def _store(user: User, new: list[tuple[ControlSeries, Limits, str]], scope: Scope, reason: str) -> None:
    require(user, Permission.REVIEW)
    reason = clean_reason(reason)
    with log_transaction():
        analytes, matrices, technologies = (
            dict(model.objects.values_list("pk", "name")) for model in (Analyte, Matrix, Technology)
        )
        rows, entries = [], []
        for series, limits, basis in new:
            key = series.key
            if not (key.analyte in analytes and key.matrix in matrices and key.technology in technologies):
                raise InputError.at("", "Names were merged in the meantime. Open the page again.")
            rows.append(row := _row(key, limits, scope))
            row.basis, row.reason, row.set_by = basis, reason, user
            earlier = max(series.stored, key=lambda each: each.precedence, default=None)
            change = (
                f"{key.label} in {matrices[key.matrix]}: {key.axis}",
                f"{limits_text(limits_of(earlier, key))}, {scope_text(earlier)}"
                if earlier
                else "Provisional",
                f"{limits_text(limits)}, {scope_text(row)}. {basis}.",
            )
            subject = f"{analytes[key.analyte]} by {technologies[key.technology]}"
            entries.append(history.entry(user, LIMITS_SET, subject, [change], reason=reason))
        ControlLimits.objects.bulk_create(rows)
        HistoryEntry.objects.bulk_create(entries)
        summaries.after_change({row.technology_id for row in rows})


def _row(key: SeriesKey, limits: Limits, scope: Scope) -> ControlLimits:
    return ControlLimits(
        technology_id=key.technology,
        analyte_id=key.analyte,
        matrix_id=key.matrix,
        kind=key.kind,
        measure=key.measure,
        level=key.level,
        units=key.units,
        material_name=key.material_name,
        lot_name=key.lot_name,
        lot_id=key.lot or scope.lot,
        instrument=clean_text(scope.instrument),
        first_day=scope.first_day,
        centre=limits.centre,
        sd=limits.sd,
    )
