"""The words of a sheet: the headings of its series, and the title above them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from uncalc.readers.names import squeezed, words

_SYNONYMS = {
    "ICS": "ics, ccv, ipc, cvc, ccc, instrument calibration, calibration standard, calibration check, "
    "continuing calibration verification, continuing calibration",
    "ICV": "icv, qcs, scv, second source calibration verification, second source, 2nd source, "
    "initial calibration verification",
    "LCS": "lcs, lcsd, lfb, lfbd, opr, bs, bsd, bd, laboratory control, lab control, blank spike, "
    "laboratory fortified blank",
    "MIS": "mis, ms, msd, lfm, lfmd, lfsm, lfsmd, matrix interference, matrix spike, "
    "laboratory fortified matrix",
    "FDS": "fds, fsr, fd, field split, field duplicate, field duplicates, field replicate, field dup",
    "CLS": "cls, clr, co located, colocated, collocated",
    "SFS": "sfs, site field, site sample, site samples, field samples",
}
_SERIES_OF = {phrase: series for series, phrases in _SYNONYMS.items() for phrase in phrases.split(", ")}
_PHRASES = re.compile(rf"\b(?:{'|'.join(sorted(_SERIES_OF, key=len, reverse=True))})\b")
_SECOND_OF_PAIR = {"lcsd", "lfbd", "bsd", "bd", "msd", "lfmd", "lfsmd", "duplicate", "dup"}
_FILLING = {
    *(
        "percent",
        "pct",
        "relative",
        "rel",
        "deviation",
        "deviations",
        "dev",
        "d",
        "difference",
        "diff",
        "rpd",
    ),
    *("recovery", "recoveries", "rec", "r", "result", "results", "value", "values", "in", "qc", "bias"),
    *("sample", "samples", "standard", "standards", "std", "check", "duplicate", "dup", "replicate"),
}
_LABELS = {
    "analyte": {"analyte", "analytename", "parameter", "compound", "element", "determinand"},
    "matrix": {"matrix", "samplematrix"},
    "technology": {"technology", "analyticaltechnology", "method", "technique", "testmethod"},
}
_TRUE_VALUE = re.compile(
    r"\b(?:true|known|expected|target|nominal|certified|(?:spike|amount) added|spike amount)\b"
    r"(?: value| conc\w*)?"
)
_IN_PERCENT = re.compile(r"(?i)%|percent|pct|\b(?:rec|dev|diff|rpd|bias)")
_TITLE = re.compile(r"(?:.*[:?] +)?(\S.*?) +in +(\S.*?) +by +(\S.*)", re.IGNORECASE)


class Heading(NamedTuple):
    series: str
    second: bool
    """Whether it is the second of a pair, as MSD is to MS."""


def series_heading(text: str) -> Heading | None:
    """Return the series that a heading names. `LCS (%)` names one; `LCS date` and `LCS (mg/L)` do not."""
    if not 0 < len(text) < 120:
        return None
    found = words(re.sub(r"\b([A-Za-z])\.", r"\1", text))
    line = " ".join(found)
    named = {_SERIES_OF[phrase] for phrase in _PHRASES.findall(line)}
    if len(named) != 1:
        return None
    rest = set(_PHRASES.sub("", line).split())
    in_units = named == {"SFS"} and re.search(r"\(.*\)$", text)
    if not (rest <= _FILLING or in_units):
        return None
    return Heading(named.pop(), not _SECOND_OF_PAIR.isdisjoint(found))


def concentration_headings(headings: Sequence[str]) -> tuple[str, str] | None:
    """Return a series' heading and that of its true value, such as `LCS Result` and `LCS True`.

    Such a column holds concentrations, where a sheet's hold percentages.
    """
    for true in headings:
        rest, count = _TRUE_VALUE.subn("", " ".join(words(re.sub(r"[(\[].*", "", true))))
        owner = series_heading(rest)
        for found in headings if count and (owner or not rest.strip()) else ():
            series = series_heading(re.sub(r"(?i)\b(?:found|measured|conc\w*)\b|[(\[][^%]*", "", found))
            if series and series.series != "SFS" and not _IN_PERCENT.search(found):
                says_result = re.search(r"(?i)result|found|measured|conc", found)
                if (owner and owner.series == series.series) or (not owner and says_result):
                    return found, true
    return None


def label_of(text: str) -> str | None:
    """Return which of analyte, matrix and technology a label or a heading stands for."""
    label = squeezed(text)
    return next((part for part, labels in _LABELS.items() if label in labels), None)


def field_in_title(rows: Sequence[Sequence[str]], separator: str) -> dict[str, str]:
    """Return the names in a sheet's title.

    From `Copper in Wastewater by ICP`, `Analyte: Copper`, or labels with values beside or below them.
    """
    titled: dict[str, str] = {}
    labelled: dict[str, str] = {}
    for number, row in enumerate(rows):
        cells = [cell for cell in row if cell and len(cell) < 300]
        # A comma in a title that was not quoted has split it into cells.
        if separator in (",", " ") and cells and not cells[0].endswith(("?", ":")):
            whole = (" " if separator == " " else ", ").join(cells)
            titles = [re.sub(r"(?<=\d), (?=\d)", ",", re.sub(r",? Page \d+$", "", whole))[:300]]
        else:
            titles = cells
        for match in filter(None, map(_TITLE.fullmatch, titles)):
            titled = titled or dict(zip(_LABELS, match.groups(), strict=True))
        all_labels = len(cells) > 1 and all(map(label_of, cells[:2]))
        for position, cell in enumerate(cells):
            label, _, value = cell.lstrip("# ").replace("=", ":", 1).partition(":")
            if part := label_of(label):
                if all_labels and not value and number + 1 < len(rows):
                    value = rows[number + 1][list(row).index(cell)]
                elif not value.strip() and position + 1 < len(cells) and not label_of(cells[position + 1]):
                    value = cells[position + 1]
                if value.strip():
                    labelled.setdefault(part, value.strip())
    return titled | labelled
