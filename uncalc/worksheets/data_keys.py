"""What an entry says about its own data, as the common keys of an input document."""

from collections import Counter
from typing import Any

from uncalc.metrology.documents import Notice, warning
from uncalc.quantities import units
from uncalc.worksheets.entry_reader import NOT_DETECTED, EntryReader
from uncalc.worksheets.log_selection import LogSelection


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
    counts = Counter(each["series"] for each in reader.exclusions if each["reason"] == NOT_DETECTED)
    return [
        warning(
            "non_detects",
            f"{title}: {count:,} not detected. Such a result is a failure, not an absent one, and the figure "
            "leaves it out, so is too low. Find the cause. The report lists each one.",
        )
        for title, count in counts.items()
    ]
