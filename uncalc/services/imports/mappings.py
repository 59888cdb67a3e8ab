"""Mappings, saved for each layout of file."""

from collections.abc import Collection
from typing import Any

from uncalc.models.log import SavedMapping
from uncalc.readers.log.mapping import Mapping

# Pairs of samples, and leave to skip unreadable rows or to replace results, are for one import only.
_NOT_SAVED = {"field_duplicates", "leave_out_unreadable", "corrections"}


def saved_for(signatures: Collection[str]) -> Mapping:
    """Return the saved mapping for files with these headings.

    Where the layouts' mappings disagree, the matter is left open.
    """
    saved = list(SavedMapping.objects.filter(signature__in=signatures).values_list("mapping", flat=True))
    merged: dict[str, Any] = {}
    for part in {part for mapping in saved for part in mapping}:
        values = [mapping[part] for mapping in saved if part in mapping]
        if isinstance(values[0], dict):
            pairs = [pair for value in values for pair in value.items()]
            merged[part] = {k: v for k, v in pairs if all(value.get(k, v) == v for value in values)}
        elif isinstance(values[0], list):
            merged[part] = list({str(item): item for value in values for item in value}.values())
        elif values == [values[0]] * len(signatures):
            merged[part] = values[0]
    return Mapping.of(merged)


def save(signatures: Collection[str], mapping: Mapping) -> None:
    shared = mapping.model_dump(mode="json", exclude={"columns", *_NOT_SAVED}, exclude_defaults=True)
    for signature in signatures:
        columns = (
            {"columns": {signature: mapping.columns[signature]}} if mapping.columns.get(signature) else {}
        )
        SavedMapping.objects.update_or_create(signature=signature, defaults={"mapping": shared | columns})
