"""Merging two names of one analyte, matrix or test method. Records keep their names as issued."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.db import IntegrityError, models, transaction

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.control import Alarm, ControlSummary
from uncalc.models.estimates import Estimate, Kind
from uncalc.models.fields import FieldOfTesting, MergedField, Named, Technology
from uncalc.models.history import Action
from uncalc.models.log import ImportedField, QCResult, Spelling
from uncalc.models.materials import AssignedValue
from uncalc.models.review import MethodDescription
from uncalc.names import PARTS
from uncalc.reasons import clean_reason
from uncalc.services import history
from uncalc.services.bulk import log_transaction
from uncalc.services.catalogue.registers import MODELS
from uncalc.services.imports import corrections
from uncalc.services.materials.values import describe
from uncalc.services.permissions import require
from uncalc.services.qc_log.effects import follow_change
from uncalc.services.review import workflow

MERGED = Action("field.names_merged", "Merged two names")
PART_NAMES = dict(zip(PARTS, ("analyte", "matrix", "test method"), strict=True))


class Clash(NamedTuple):
    """Two estimates in force that would be in one field."""

    field: FieldOfTesting
    estimates: tuple[Estimate, Estimate]


class MergePlan(NamedTuple):
    source: Named
    target: Named
    results: int
    renamed: list[FieldOfTesting]
    joined: list[tuple[FieldOfTesting, FieldOfTesting]]
    """Each field that goes, with the one that it joins."""
    clashes: list[Clash]
    obstacles: list[str]


def plan_merge(part: str, source_pk: int, target_pk: int) -> MergePlan:
    """Return what merging one name into another would do."""
    found = MODELS[part]._default_manager.in_bulk([source_pk, target_pk])
    if len(found) < 2:
        raise InputError.at("", "Choose two different names.")
    source, target = found[source_pk], found[target_pk]

    def other_parts(field: FieldOfTesting) -> tuple[int, ...]:
        return tuple(getattr(field, f"{each}_id") for each in PARTS if each != part)

    fields = FieldOfTesting.objects.with_names().order_by(*(f"{each}__key" for each in PARTS))
    staying = {other_parts(field): field for field in fields.filter(**{part: target})}
    going = list(fields.filter(**{part: source}))
    joined = [(field, staying[other_parts(field)]) for field in going if other_parts(field) in staying]
    approved = Estimate.objects.in_force(None).filter(**{f"field__{part}__in": [source, target]})
    in_force = {(each.field_id, each.kind): each for each in approved.select_related("record")}
    clashes = [
        Clash(kept, (in_force[kept.pk, kind], in_force[gone.pk, kind]))
        for gone, kept in joined
        for kind in Kind
        if (gone.pk, kind) in in_force and (kept.pk, kind) in in_force
    ]
    return MergePlan(
        source,
        target,
        QCResult.objects.filter(repeated=False, **{part: source}).count(),
        [field for field in going if other_parts(field) not in staying],
        joined,
        clashes,
        _differing_values(source, target) if part == "analyte" else [],
    )


def merge(
    user: User, part: str, source_pk: int, target_pk: int, staying: Collection[int], reason: str
) -> MergePlan:
    """Put one name's results, fields and estimates under another, which files with either name then find.

    `staying` has one estimate of each clash. The other is withdrawn.
    """
    require(user, Permission.REVIEW)
    reason = clean_reason(reason)
    with log_transaction():
        plan = plan_merge(part, source_pk, target_pk)
        source, target = plan.source, plan.target
        if plan.obstacles:
            raise InputError.at("", " ".join(plan.obstacles))
        for clash in plan.clashes:
            _settle(user, clash, staying, f"{source} was merged into {target}: {reason}")
        changes = [("Name", source.name, target.name)]
        changes += [("Field of testing", str(gone), str(kept)) for gone, kept in plan.joined]
        for gone, kept in plan.joined:
            changes += _join(gone, kept)
        if isinstance(source, Technology) and isinstance(target, Technology):
            MethodDescription.merge(source, target)
        Spelling.objects.filter(part=part, named=source.pk).update(named=target.pk)
        Spelling.objects.update_or_create(part=part, key=source.key, defaults={"named": target.pk})
        _move_references(source, target)
        type(source)._default_manager.filter(pk=source.pk).delete()
        history.record(user, MERGED, f"{PART_NAMES[part].capitalize()}: {target}", changes, reason=reason)
        corrections.after_merge(user, QCResult.objects.filter(**{part: target}))
        analytes = set(FieldOfTesting.objects.filter(**{part: target}).values_list("analyte", flat=True))
        follow_change(user, None, analytes, f"{source} was merged into {target}: {reason}")
    return plan


def _differing_values(source: Named, target: Named) -> list[str]:
    values = AssignedValue.objects.select_related("material")
    kept = {value.material_id: describe(value) for value in values.filter(analyte=target.pk)}
    return [
        f"The material {value.material} gives {source} and {target} different values. Remove one first."
        for value in values.filter(analyte=source.pk)
        if kept.get(value.material_id) not in (None, describe(value))
    ]


def _settle(user: User, clash: Clash, staying: Collection[int], reason: str) -> None:
    going = [estimate for estimate in clash.estimates if estimate.pk not in staying]
    if len(going) != 1:
        raise InputError.at("", f"Choose which estimate stays in force for {clash.field}.")
    workflow.withdraw(user, going[0].pk, going[0].version, reason)


def _join(gone: FieldOfTesting, kept: FieldOfTesting) -> list[history.Change]:
    """Make one field part of another, and return any target that is dropped with it."""
    dropped = (
        [(f"Target of {gone}", str(gone.target), "")]
        if kept.target and gone.target not in (None, kept.target)
        else []
    )
    kept.target, kept.retired = kept.target or gone.target, kept.retired and gone.retired
    kept.save(update_fields=["target", "retired"])
    MergedField.objects.create(former=gone.pk, field=kept)
    _move_references(gone, kept)
    FieldOfTesting.objects.filter(pk=gone.pk).delete()
    return dropped


def _move_references(source: models.Model, target: models.Model) -> None:
    """Point whatever refers to one row at another. What would then be there twice is kept once."""
    relations: list[Any] = list(source._meta.get_fields(include_hidden=True))
    for relation in relations:
        if not relation.auto_created or relation.concrete or relation.many_to_many:
            continue
        if relation.related_model in (Alarm, ControlSummary, ImportedField):
            continue
        manager, name = relation.related_model._base_manager, relation.field.name
        rows = manager.filter(**{name: source})
        if not _updated(rows, name, target):
            for pk in list(rows.values_list("pk", flat=True)):
                if not _updated(manager.filter(pk=pk), name, target):
                    manager.filter(pk=pk).delete()


def _updated(rows: models.QuerySet[Any], name: str, target: models.Model) -> bool:
    try:
        with transaction.atomic():
            rows.update(**{name: target})
    except IntegrityError:
        # A result or an estimate is never a spare copy, whatever refused it.
        if rows.model in (QCResult, Estimate, FieldOfTesting):
            raise
        return False
    return True
