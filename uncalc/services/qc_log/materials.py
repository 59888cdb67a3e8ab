"""Keeping QC materials. Results take their values when they are loaded, so a change counts at once."""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import ProtectedError
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, User
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action
from uncalc.models.materials import KINDS, AssignedValue, AssignedValueChange, Material
from uncalc.names import clean_text, name_key
from uncalc.reasons import clean_reason
from uncalc.services import history
from uncalc.services.bulk import log_transaction
from uncalc.services.catalogue.registers import NameRegister
from uncalc.services.conflicts import ConflictError
from uncalc.services.materials.values import EVERY_ANALYTE, ValueRow, describe, read_values
from uncalc.services.permissions import require
from uncalc.services.qc_log.effects import follow_change

ADDED = Action("material.added", "Added a QC material")
CHANGED = Action("material.changed", "Changed a QC material")
REMOVED = Action("material.removed", "Removed a QC material")

Reach = set[tuple[int | None, int | None]]
"""Keys of technologies, each with an analyte's. None stands for any."""


class MaterialDetails(NamedTuple):
    name: str
    kind: str
    lot: str = ""
    matrix: str = ""
    technology: str = ""
    first_day: dt.date | None = None
    last_day: dt.date | None = None
    sample_names: Sequence[str] = ()


def add_material(user: User, details: MaterialDetails, rows: Sequence[ValueRow] = ()) -> Material:
    with log_transaction():
        material = store_new(user, details, rows)
        follow_materials(user, reach_of(material), f"The QC material {material} was added.")
    return material


def store_new(user: User, details: MaterialDetails, rows: Sequence[ValueRow]) -> Material:
    """Add a material or a lot, and end any earlier lot. The caller then calls `follow_materials`."""
    require(user, Permission.PREPARE)
    _write(material := Material(), details, rows)
    history.record(user, ADDED, material, history.differences({}, _described(material)))
    _end_earlier_lots(user, material)
    return material


def change_material(
    user: User, pk: int, version: int, details: MaterialDetails, rows: Sequence[ValueRow], reason: str = ""
) -> Material:
    """Change a material. Changing what had been assigned takes a reason, since past recoveries change too."""
    require(user, Permission.PREPARE)
    with log_transaction():
        material = _at_version(pk, version)
        before, assigned, reach = _described(material), _assigned(material), reach_of(material)
        _write(material, details, rows)
        if not (changes := history.differences(before, _described(material))):
            return material
        now = _assigned(material)
        altered = [each for each, was in assigned.items() if _alters(was, now.get(each))]
        if altered:
            reason = clean_reason(reason, "Past results are judged by these values too. Say why they change")
        AssignedValueChange.objects.bulk_create(
            AssignedValueChange(
                material=material,
                analyte_id=each,
                before=describe(assigned[each]),
                after=describe(now[each]) if each in now else "",
                reason=reason,
                changed_by=user,
            )
            for each in altered
        )
        material.version += 1
        material.save(update_fields=["version"])
        history.record(user, CHANGED, material, changes, reason=clean_text(reason))
        follow_materials(user, reach | reach_of(material), f"The QC material {material} was changed.")
    return material


def remove_material(user: User, pk: int, version: int, reason: str) -> None:
    require(user, Permission.REVIEW)
    reason = clean_reason(reason)
    with log_transaction():
        material = _at_version(pk, version)
        history.record(user, REMOVED, material, history.differences(_described(material), {}), reason=reason)
        reach = reach_of(material)
        try:
            material.delete()
        except ProtectedError:
            raise InputError.at("", "Control limits were set for it. Give it a last day instead.") from None
        follow_materials(user, reach, f"The QC material {material} was removed: {reason}")


def details_of(material: Material) -> MaterialDetails:
    return MaterialDetails(
        material.name,
        material.kind,
        material.lot,
        material.matrix.name if material.matrix else "",
        material.technology.name if material.technology else "",
        material.first_day,
        material.last_day,
        material.sample_names,
    )


def other_lots(material: Material) -> list[Material]:
    alike = Material.objects.filter(technology=material.technology_id, matrix=material.matrix_id)
    return [each for each in alike.exclude(pk=material.pk) if name_key(each.name) == name_key(material.name)]


def _at_version(pk: int, version: int) -> Material:
    material = get_object_or_404(Material, pk=pk)
    if material.version != version:
        raise ConflictError(
            f"{material} was changed after you opened it, so nothing was saved. Open it in a new tab."
        )
    return material


def _write(material: Material, details: MaterialDetails, rows: Sequence[ValueRow]) -> None:
    values = read_values(rows)
    if not clean_text(details.name) or details.kind not in dict(KINDS):
        raise InputError.at("", "Give the material's name and its kind.")
    if details.first_day and details.last_day and details.first_day > details.last_day:
        raise InputError.at("", "Its last day is before its first.")
    material.name, material.lot, material.kind = (
        clean_text(details.name),
        clean_text(details.lot),
        details.kind,
    )
    material.first_day, material.last_day = details.first_day, details.last_day
    material.sample_names = list(dict.fromkeys(filter(None, map(clean_text, details.sample_names))))
    [material.matrix_id] = _entered("matrix", [clean_text(details.matrix)])
    [material.technology_id] = _entered("technology", [clean_text(details.technology)])
    if any(name_key(each.lot) == name_key(material.lot) for each in other_lots(material)):
        raise InputError.at("", f"There is a material {material} already. Give this one another lot.")
    material.save()
    analytes = _entered("analyte", list(values))
    for (name, value), analyte in zip(values.items(), analytes, strict=True):
        if analytes.count(analyte) > 1:
            raise InputError.at(name, "This analyte is listed twice, under two of its names.")
        value.material, value.analyte_id = material, analyte
    material.assigned_values.all().delete()
    AssignedValue.objects.bulk_create(values.values())


def _entered(part: str, names: list[str]) -> list[int | None]:
    """Return the keys of names, adding those that are new. An empty name has none."""
    register = NameRegister(part)
    register.enter(filter(None, names))
    return [register.find(name) if name else None for name in names]


def _end_earlier_lots(user: User, material: Material) -> None:
    if not (first_day := material.first_day):
        return
    for earlier in other_lots(material):
        if not earlier.last_day and (earlier.first_day or dt.date.min) < first_day:
            earlier.last_day, earlier.version = first_day - dt.timedelta(1), earlier.version + 1
            earlier.save()
            change = ("In use until", "", str(earlier.last_day))
            history.record(user, CHANGED, earlier, [change], reason=f"{material} follows it.")


def _assigned(material: Material) -> dict[int | None, AssignedValue]:
    return {value.analyte_id: value for value in material.assigned_values.select_related("analyte")}


def _alters(was: AssignedValue, now: AssignedValue | None) -> bool:
    """Return whether any figure that had been given is changed or gone. Filling a gap alters nothing."""
    given = [name for name in ("value", "standard", "low", "high") if getattr(was, name) is not None]
    if now is None or not given:
        return bool(given)
    moved = any(
        getattr(now, n) is None or f"{getattr(was, n):.10g}" != f"{getattr(now, n):.10g}" for n in given
    )
    limits = was.limits_are_recoveries != now.limits_are_recoveries and {"low", "high"} & set(given)
    return moved or bool(limits) or was.units not in ("", now.units)


def _described(material: Material) -> dict[str, str]:
    details = details_of(material)
    return {
        "Name": details.name,
        "Lot": details.lot,
        "Kind": material.kind_name,
        "Matrix": details.matrix,
        "Test method": details.technology,
        "In use from": str(details.first_day or ""),
        "In use until": str(details.last_day or ""),
        "Sample names": "; ".join(details.sample_names),
    } | {
        f"{value.analyte or EVERY_ANALYTE}: value": describe(value) for value in _assigned(material).values()
    }


def reach_of(material: Material) -> Reach:
    """Return the test method and the analytes whose results a material may bear on."""
    analytes = {each for lot in (material, *other_lots(material)) for each in _assigned(lot) or [None]}
    return {(material.technology_id, analyte) for analyte in analytes}


def follow_materials(user: User, reach: Reach, reason: str) -> None:
    technologies = {technology for technology, _ in reach if technology}
    analytes = {analyte for _, analyte in reach if analyte}
    whole = FieldOfTesting.objects.filter(
        technology__in=[each for each, analyte in reach if each and not analyte]
    )
    follow_change(
        user,
        technologies if all(technology for technology, _ in reach) else None,
        None if (None, None) in reach else analytes | set(whole.values_list("analyte", flat=True)),
        reason,
    )
