"""Creating and changing drafts. A draft is stored as entered, faults and all."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from django.db import transaction
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.reporting import intervals_at
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, QCSeries, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action
from uncalc.names import Names
from uncalc.reports.presentation import get_presentation
from uncalc.services import history
from uncalc.services.catalogue.fields import get_or_create_field
from uncalc.services.conflicts import ConflictError, lock_estimate
from uncalc.services.estimates.detail import entry_of
from uncalc.services.permissions import require
from uncalc.worksheets.cleanup import tidied, with_origins_of
from uncalc.worksheets.descriptions import describe
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import assess, get_worksheet

DRAFT_CREATED = Action("draft.created", "Created the draft")
DRAFT_CHANGED = Action("draft.changed", "Changed the draft")


def create_draft(user: User, names: Names, method: str, entry: Entry, *, reason: str = "") -> Estimate:
    """Create a draft.

    The entry's origins are trusted: what a person sent must have been through `with_origins_of`.
    """
    require(user, Permission.PREPARE)
    entry = tidied(entry)
    evaluation = _evaluate(method, entry, names)
    with transaction.atomic():
        estimate = Estimate(field=get_or_create_field(user, names), method=method, prepared_by=user)
        _store(estimate, entry, evaluation)
        rows = {key: len(series.points) for key, series in entry.series.items()}
        history.record(user, DRAFT_CREATED, estimate, creation_changes(estimate, rows), reason=reason)
    return estimate


def save_draft(user: User, pk: int, version: int, names: Names, entry: Entry) -> Estimate:
    estimate, stored = _read(user, pk, version)
    return _change(user, estimate, stored, names, with_origins_of(stored, entry))


def change_settings(user: User, pk: int, version: int, settings: Mapping[str, str]) -> Estimate:
    estimate, stored = _read(user, pk, version)
    return _change(user, estimate, stored, None, stored.with_settings(settings))


def differences(method: str, before: Entry, after: Entry) -> list[history.Change]:
    layout = get_worksheet(method).layout
    return history.differences(describe(before, layout(before)), describe(after, layout(after)))


def creation_changes(estimate: Estimate, rows: Mapping[str, int]) -> list[history.Change]:
    """Return the changes that the history gives for a new draft.

    The points are counted, not listed: later entries give each one's text before it changed.
    """
    sizes = [(key, "", f"{count} rows") for key, count in rows.items() if count]
    return [("Field of testing", "", str(estimate.field)), ("Method", "", estimate.method), *sizes]


def copy_figures(estimate: Estimate, evaluation: Evaluation[Any, Any] | None) -> None:
    """Set the figures that lists show. It does not save."""
    output = evaluation.output if evaluation else None
    estimate.headline = get_presentation(estimate.method).headline(evaluation) if evaluation else ""
    estimate.basis = output.basis if output else ""
    estimate.expanded = _listed_figure(evaluation) if evaluation else None
    estimate.bias = output.bias if output else None
    estimate.warnings = len(output.warnings) if output else 0


def _listed_figure(evaluation: Evaluation[Any, Any]) -> float | None:
    """Return the reported figure of a routine result, which is not that of a mean of replicates."""
    method, given, output = evaluation.method, evaluation.input, evaluation.output
    if method.apply and output.result:
        with suppress(InputError):
            return intervals_at(method, given, output, output.result.value / given.dilution).reported.expanded
    expanded: float | None = output.reported.expanded
    return expanded


def series_rows(estimate: Estimate, entry: Entry) -> list[QCSeries]:
    """Return an entry's series, not yet saved."""
    return [
        QCSeries(estimate=estimate, key=key, position=position, **series.model_dump(exclude_defaults=True))
        for position, (key, series) in enumerate(entry.series.items())
    ]


def _evaluate(method: str, entry: Entry, names: Names) -> Evaluation[Any, Any] | None:
    """Evaluate an entry against its field's target.

    Call it before anything is locked, since Monte Carlo trials or a long series can take many seconds.
    """
    target = FieldOfTesting.objects.named(names).values_list("target", flat=True).first()
    return assess(method, entry, target, names[0]).evaluation


def _read(user: User, pk: int, version: int) -> tuple[Estimate, Entry]:
    """Return a draft and its entry. What is read stays true for as long as the version stays the same."""
    require(user, Permission.PREPARE)
    with transaction.atomic():
        estimate = lock_estimate(pk, version)
        if estimate.status != Status.DRAFT:
            raise ConflictError(f"{estimate} is {estimate.status}, and only a draft can be changed.")
        return estimate, entry_of(estimate)


def _change(user: User, read: Estimate, stored: Entry, names: Names | None, entry: Entry) -> Estimate:
    """Store a changed entry. With no names it stays in its field, whatever that is now called."""
    entry = tidied(entry)
    changes = differences(read.method, stored, entry)
    evaluation = _evaluate(read.method, entry, names or read.field.names)
    with transaction.atomic():
        field = get_or_create_field(user, names) if names else None
        estimate = lock_estimate(read.pk, read.version)
        if field and field != estimate.field:
            changes.insert(0, ("Field of testing", str(estimate.field), str(field)))
            estimate.field = field
        if changes or entry != stored:
            estimate.version += 1
            estimate.series.all().delete()
            _store(estimate, entry, evaluation)
            history.record(user, DRAFT_CHANGED, estimate, changes)
    return estimate


def _store(estimate: Estimate, entry: Entry, evaluation: Evaluation[Any, Any] | None) -> None:
    estimate.settings = entry.settings
    estimate.changed_at = timezone.now()
    copy_figures(estimate, evaluation)
    estimate.save()
    QCSeries.objects.bulk_create(series_rows(estimate, entry))
