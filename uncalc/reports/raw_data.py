"""The data as entered, for `results/raw_data.html`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.rounding import at_place, last_place
from uncalc.worksheets.descriptions import ListedSeries, listed_grids, listed_settings
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import get_worksheet

# Laying out a table takes some milliseconds a row. The attachment always holds every result.
MAX_ROWS_PRINTED = 1000
_LINES_IN_A_BLOCK = 30
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+(?:[eE][-+]?[0-9]{1,2})?")


def raw_data_context(method: str, entry: Entry, evaluation: Evaluation[Any, Any] | None) -> dict[str, Any]:
    layout = get_worksheet(method).layout(entry)
    return {
        "raw_settings": listed_settings(entry, layout),
        "raw_grids": listed_grids(entry, layout),
        "exclusions": evaluation.input.exclusions if evaluation else [],
        "most_rows": MAX_ROWS_PRINTED,
    }


def shortened(text: str) -> str:
    """Return a cell as it was entered, unless it has ten digits or more, as only a calculation leaves.

    Such a figure is cut to six digits, or to three decimals if that keeps more.
    """
    if not _DECIMAL.fullmatch(text) or len(re.sub(r"[eE].*|\D", "", text).lstrip("0")) < 10:
        return text
    value = float(text)
    rounded = at_place(value, min(last_place(value, 6), -3))
    return rounded if "e" in rounded else rounded.rstrip("0").rstrip(".")


@dataclass(frozen=True)
class PrintedSeries:
    """A series from the log as lines of text, which a PDF sets ten times faster than a table's cells."""

    heading: str
    blocks: list[tuple[str, str]]
    """Pairs of blocks of lines, to stand side by side."""
    legend: list[str]
    """The files that the lines cite by number, and what a star means."""


def printed_series(listed: ListedSeries) -> PrintedSeries:
    files: dict[str, int] = {}
    figures, sources = [["Row", "Date", *(box.label for box in listed.form.columns)]], ["Sample and source"]
    for number, point, cells in listed.rows:
        source = ""
        if point.origin:
            file, cut, row = point.origin.place.rpartition(", row ")
            source = f"[{files.setdefault(file, len(files) + 1)}] row {row}" if cut else point.origin.place
        figures.append([f"{'*' if point.excluded else ''}{number}", point.day, *map(shortened, cells)])
        sources.append(" ".join(f"{point.sample} {source}".split()))
    heading, *lines = (
        f"{aligned}    {source}" for aligned, source in zip(_aligned(figures), sources, strict=True)
    )
    blocks = []
    for start in range(0, len(lines), 2 * _LINES_IN_A_BLOCK):
        both = lines[start : start + 2 * _LINES_IN_A_BLOCK]
        half = (len(both) + 1) // 2
        blocks.append(("\n".join(both[:half]), "\n".join(both[half:])))
    legend = [f"[{number}] {file}" for file, number in files.items()]
    if any(point.excluded for point in listed.points):
        legend.append("* not used, for the reason given below")
    return PrintedSeries(heading, blocks, legend)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return rows with their columns set flush right by spaces."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    return [
        "   ".join(" " * round(width - _width(cell)) + cell for cell, width in zip(row, widths, strict=True))
        for row in rows
    ]


def _width(text: str) -> float:
    """Return a text's width in spaces. In the report's fonts a digit is two, and a decimal mark is one."""
    return sum(
        1 if each in " .,ijlft" else 1.2 if each in "-r*" else 2.6 if each.isupper() else 2 for each in text
    )
