"""Mappings, saved for each layout of file."""

from collections.abc import Collection, Sequence
from typing import Any

from uncalc.models.log import SavedMapping
from uncalc.readers.layouts.headed_table import HeadedTable, signature_of
from uncalc.readers.layouts.layout import Layout, own_layout
from uncalc.readers.layouts.reshape import shapes_of
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.table import Table

# Pairs of samples, and leave to skip unreadable rows or to replace results, are for one import only.
_NOT_SAVED = {"field_duplicates", "leave_out_unreadable", "corrections"}


def saved_mapping(tables: Sequence[Table]) -> Mapping:
    """Return what was last chosen for tables like these, which may have an analyte or a column more."""
    shapes = {(signature, tuple(headings)) for table in tables for signature, headings in shapes_of(table)}
    records = list(SavedMapping.objects.order_by("pk"))
    found = [_record_for(records, signature, list(headings)) for signature, headings in shapes]
    saved = {record.pk: record.mapping for record in found if record}
    # The order of dates is carried over only if every kind of table has been seen before.
    new = any(not record and headings for record, (_, headings) in zip(found, shapes, strict=True))
    return _merged([saved[pk] for pk in sorted(saved)], len(saved) + new)


def _record_for(records: list[SavedMapping], signature: str, headings: list[str]) -> SavedMapping | None:
    """Return the record for such a table: one with the same signature, or else the latest that fits."""

    def fits(record: SavedMapping) -> bool:
        if not (layouts := record.mapping.get("layout")):
            return record.signature == signature
        return Layout.model_construct(**layouts[0]).fits(signature, headings)

    fitting = [record for record in reversed(records) if fits(record)]
    return next(
        (record for record in fitting if record.signature.startswith(signature)),
        fitting[0] if fitting else None,
    )


def saved_for(signatures: Collection[str]) -> Mapping:
    """Return the saved codes and names for tables with just these headings, whose layout is fixed."""
    saved = SavedMapping.objects.filter(signature__in=signatures).values_list("mapping", flat=True)
    return _merged([mapping | {"layout": []} for mapping in saved], len(signatures))


def _merged(saved: list[dict[str, Any]], kinds_of_table: int) -> Mapping:
    """Return several mappings as one. Where they disagree, the matter is left open."""
    merged: dict[str, Any] = {}
    for part in {part for mapping in saved for part in mapping}:
        values = [mapping[part] for mapping in saved if part in mapping]
        if isinstance(values[0], dict):
            pairs = [pair for value in values for pair in value.items()]
            merged[part] = {k: v for k, v in pairs if all(value.get(k, v) == v for value in values)}
        elif isinstance(values[0], list):
            merged[part] = list({str(item): item for value in values for item in value}.values())
        elif values == [values[0]] * kinds_of_table:
            merged[part] = values[0]
    return Mapping.of(merged)


def remember(sources: Sequence[HeadedTable], mapping: Mapping) -> None:
    """Save a mapping for the next tables like these."""
    shared = mapping.model_dump(
        mode="json", exclude={"columns", "layout", *_NOT_SAVED}, exclude_defaults=True
    )
    for source in {
        source.shape.signature: source for source in sources if not source.lacks or source.part
    }.values():
        shape = source.shape
        layout = own_layout(mapping.layout, shape.signature, shape.headings).for_next_files()
        layout.columns = layout.columns | mapping.columns.get(source.signature, {})
        same = list(SavedMapping.objects.filter(signature__startswith=shape.signature).order_by("pk"))
        # Two instruments' wide tables can share a signature, and differ only in their analytes.
        key = shape.signature + signature_of(shape.headings) * bool(same)
        record = _record_for(same, shape.signature, shape.headings) or SavedMapping(signature=key)
        record.mapping = shared | {"layout": [layout.model_dump(mode="json", exclude_defaults=True)]}
        record.save()
