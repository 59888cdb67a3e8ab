"""The product's own layout of a log."""

from __future__ import annotations

import csv
import io

HEADINGS = (
    *("analyte", "matrix", "technology", "qc_type", "date"),
    *("result", "reference", "parent", "units", "sample_id", "recovery"),
)
OPTIONAL_HEADINGS = (
    *("material", "lot", "batch", "instrument", "qualifier", "quantitation_limit"),
    *("recovery_low", "recovery_high"),
)
_EXAMPLE_ROWS = (
    ("Reagent water", "ICS", "09:00", "0.506", "0.5", "", "CCV-0305"),
    ("Reagent water", "ICV", "09:05", "0.494", "0.5", "", "ICV-0305"),
    ("Reagent water", "MB", "09:10", "0.0004", "", "", "MB-0305"),
    ("Reagent water", "LCS", "09:15", "1.04", "1", "", "LCS-0305"),
    ("Wastewater", "MS", "09:25", "1.21", "1", "0.25", "W-101 MS"),
    ("Wastewater", "DUP", "09:30", "0.26", "", "0.25", "W-101 DUP"),
    ("Wastewater", "FDS", "09:35", "0.28", "", "0.25", "W-102"),
)


def template_csv() -> bytes:
    """Return the headings with made-up rows to overwrite. The byte-order mark makes Excel read µ rightly."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(HEADINGS + OPTIONAL_HEADINGS)
    for matrix, code, time, *figures, sample in _EXAMPLE_ROWS:
        writer.writerow(
            ["Example analyte", matrix, "ICP", code, f"2024-03-05 {time}", *figures, "mg/L", sample]
            + [""] * (1 + len(OPTIONAL_HEADINGS))
        )
    return text.getvalue().encode("utf-8-sig")
