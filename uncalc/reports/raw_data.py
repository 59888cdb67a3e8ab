"""The data as entered, for `results/raw_data.html`."""

from typing import Any

from uncalc.metrology.evaluation import Evaluation
from uncalc.worksheets.descriptions import listed_grids, listed_settings
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import get_worksheet

# Laying out a table takes some milliseconds a row. The attachment always holds every result.
MAX_ROWS_PRINTED = 1000


def raw_data_context(method: str, entry: Entry, evaluation: Evaluation[Any, Any] | None) -> dict[str, Any]:
    layout = get_worksheet(method).layout(entry)
    return {
        "raw_settings": listed_settings(entry, layout),
        "raw_grids": listed_grids(entry, layout),
        "exclusions": evaluation.input.exclusions if evaluation else [],
        "most_rows": MAX_ROWS_PRINTED,
    }
