"""The changes of assigned values that bear on fields of testing."""

import datetime as dt
from collections.abc import Iterable

from uncalc.models.fields import FieldOfTesting
from uncalc.models.materials import AssignedValueChange
from uncalc.readers.log.codes import OF_OWN_MATRIX


def value_changes(
    fields: Iterable[FieldOfTesting], since: dt.datetime | None = None
) -> dict[int, list[AssignedValueChange]]:
    """Return, by the key of each field that has any, the changes to materials that may serve it."""
    changes = AssignedValueChange.objects.select_related("material", "analyte")
    listed = list(changes.filter(changed_at__gt=since) if since else changes)
    found = {field.pk: [change for change in listed if _bears_on(change, field)] for field in fields}
    return {pk: each for pk, each in found.items() if each}


def _bears_on(change: AssignedValueChange, field: FieldOfTesting) -> bool:
    material = change.material
    return (
        change.analyte_id in (None, field.analyte_id)
        and material.technology_id in (None, field.technology_id)
        and (material.kind not in OF_OWN_MATRIX or material.matrix_id in (None, field.matrix_id))
    )
