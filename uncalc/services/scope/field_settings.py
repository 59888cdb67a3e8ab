"""A QA manager's changes to fields of testing: names, targets, scope and major changes."""

from collections.abc import Collection
from typing import Any

from django.db import IntegrityError, transaction
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError
from uncalc.metrology.documents import Target
from uncalc.metrology.evaluation import validated
from uncalc.metrology.rounding import plain
from uncalc.models.accounts import Permission, User
from uncalc.models.changes import MajorChange
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting, Named
from uncalc.models.history import Action
from uncalc.names import PARTS, Names, clean_text
from uncalc.services import history
from uncalc.services.catalogue.fields import name_problems
from uncalc.services.estimates.detail import detail_of
from uncalc.services.estimates.drafts import copy_figures
from uncalc.services.permissions import require


def field_for(user: User, pk: int) -> FieldOfTesting:
    require(user, Permission.READ)
    return get_object_or_404(FieldOfTesting.objects.with_names(), pk=pk)


def target_text(target: dict[str, Any] | None) -> str:
    if not target:
        return ""
    units = "%" if target.get("basis", "relative") == "relative" else "in the result's units"
    where = f", at a result of {plain(target['at'])}" if target.get("at") else ""
    return f"{plain(target['expanded'])} {units}{where}"


@transaction.atomic
def set_target(user: User, pk: int, target: dict[str, Any] | None) -> None:
    """Set a field's target uncertainty.

    Estimates in the making are judged against it at once. A record keeps the target it had.
    """
    field = _to_change(user, pk)
    before = target_text(field.target)
    field.target = validated(Target, target).model_dump(exclude_none=True) if target else None
    if changes := history.differences({"Target": before}, {"Target": target_text(field.target)}):
        field.save(update_fields=["target"])
        history.record(user, Action("field.target_changed", "Changed a target"), field, changes)
        pending = Estimate.objects.select_for_update().filter(field=field).pending()
        for estimate in pending:
            copy_figures(estimate, detail_of(user, estimate).evaluation)
            estimate.save()


@transaction.atomic
def set_retired(user: User, pk: int, retired: bool, reason: str) -> None:
    """Take a field out of the annual review, or put it back. Its estimates stay as they are."""
    field = _to_change(user, pk)
    if not clean_text(reason):
        raise InputError.at("", "Give the reason.")
    if field.retired != retired:
        field.retired = retired
        field.save(update_fields=["retired"])
        states = ("In scope", "Out of scope")
        change = ("Scope", states[not retired], states[retired])
        history.record(
            user,
            Action("field.scope_changed", "Changed the scope"),
            field,
            [change],
            reason=clean_text(reason),
        )


@transaction.atomic
def rename(user: User, pk: int, seen: Names, names: Names) -> None:
    """Rename an analyte, matrix or technology, in every field that has it. Records keep their names."""
    field = _to_change(user, pk)
    if problems := name_problems(names):
        raise InputError(problems)
    if field.names != seen:
        raise InputError.at("", f"Someone renamed this field to {field} after you opened it.")
    for part, name in zip(PARTS, map(clean_text, names), strict=True):
        named: Named = getattr(field, part)
        if (before := named.name) != name:
            named.name = name
            try:
                named.save()
            except IntegrityError:
                raise InputError.at(
                    part,
                    f"Another {part} is called {name} already. To make them one, use Merge names.",
                ) from None
            history.record(
                user,
                Action("field.renamed", "Renamed"),
                f"{part.capitalize()}: {name}",
                [("Name", before, name)],
            )


@transaction.atomic
def record_major_change(user: User, kind: str, description: str, field_ids: Collection[int]) -> MajorChange:
    """Record a major change, which makes these fields due.

    Anyone who prepares estimates may, since it is the analyst who knows of the change first.
    """
    require(user, Permission.PREPARE)
    wanted = set(field_ids)
    fields = [field for field in FieldOfTesting.objects.with_names() if field.pk in wanted]
    if not fields:
        raise InputError.at("", "Tick at least one field of testing that the change affects.")
    if kind not in MajorChange.Kind.values or not clean_text(description):
        raise InputError.at("", "Say what kind of change it is, and describe it.")
    change = MajorChange.objects.create(kind=kind, description=clean_text(description), recorded_by=user)
    change.fields.add(*fields)
    affected = [(str(field), "", "Due for review") for field in fields]
    history.record(
        user,
        Action("field.major_change", "Recorded a major change"),
        f"Change of {kind}",
        affected,
        reason=change.description,
    )
    return change


def _to_change(user: User, pk: int) -> FieldOfTesting:
    require(user, Permission.REVIEW)
    return get_object_or_404(FieldOfTesting.objects.select_for_update(no_key=True), pk=pk)
