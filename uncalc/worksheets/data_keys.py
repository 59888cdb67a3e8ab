"""What an entry says about its own data, as the common keys of an input document."""

from collections import defaultdict
from typing import Any

from uncalc.metrology.documents import Notice, warning
from uncalc.quantities import units
from uncalc.worksheets.entry_reader import NOT_DETECTED, EntryReader
from uncalc.worksheets.log_selection import LogSelection

_MAX_NAMED = 5


def data_keys(reader: EntryReader) -> dict[str, Any]:
    """Return `data_notices`, and the `levels` and `quantitation_limit` that the log gave."""
    selection = reader.entry.selection or LogSelection()
    keys: dict[str, Any] = {"data_notices": [*_undetected(reader), *selection.notices]}
    # The units may have been changed since, as when a sample's result is entered in others.
    wanted = reader.settings["units"] or ""
    if factor := 1.0 if wanted == selection.units else units.factor(selection.units, wanted):
        if selection.levels:
            keys["levels"] = {"low": selection.levels[0] * factor, "high": selection.levels[1] * factor}
        if selection.quantitation_limit:
            keys["quantitation_limit"] = selection.quantitation_limit * factor
    return keys


def _undetected(reader: EntryReader) -> list[Notice]:
    failed: dict[str, list[str]] = defaultdict(list)
    for each in reader.exclusions:
        if each["reason"] == NOT_DETECTED:
            failed[each["series"]].append(
                result_name(each.get("sample", ""), each.get("date", "")) or f"row {each['row']}"
            )
    return [undetected_warning(title, names) for title, names in failed.items()]


def undetected_warning(title: str, names: list[str]) -> Notice:
    return warning(
        "non_detects",
        f"{title}: {len(names):,} not detected ({first_few(names)}). Such a result is a failure, not an "
        "absent one. The figure does not show it, and so is too low. Find the cause.",
    )


def result_name(sample: str, day: str) -> str:
    return " on ".join(filter(None, [sample[:60], day]))


def first_few(names: list[str]) -> str:
    more = len(names) - _MAX_NAMED
    return ", ".join(names[:_MAX_NAMED]) + (f", and {more:,} more" if more > 0 else "")
