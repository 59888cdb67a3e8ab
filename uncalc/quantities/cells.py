"""One cell's text: its number with each decimal mark, and what is written around that number."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from uncalc.non_detects import is_non_detect
from uncalc.quantities import units
from uncalc.quantities.qualifiers import read_phrase, read_qualifier

DecimalMark = Literal[".", ","]

MAX_MAGNITUDE = 1e100
_MISSING = {"", "na", "n/a", "n.a.", "n.a", "#n/a", ".", "-", "--", "---", "null"}
_SIGNS = str.maketrans(dict.fromkeys("−‐‑‒–—", "-") | dict.fromkeys("’ʼ", "'") | {"≤": "<", "≥": ">"})
_SUPERSCRIPTS = re.compile("[²³¹⁰-₟¼-¾⅐-⅟①-⓿]")
_NUMBER = re.compile(r"([+-]?) ?([0-9.,][0-9.,' ]*?)(e[+-]?[0-9]{1,4})? ?%?")
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{group}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_WITH_WORDS = re.compile(
    r"(?P<before>[^0-9.,+(-]*?) ?\(? ?(?P<sign>[<>]=?)? ?"
    r"(?P<number>[+-]?[.,]?[0-9](?:[0-9.,' ]*[0-9])?(?:[eE][+-]?[0-9]{1,4})?) ?(?P<after>[^0-9.,].*)?"
)


class NumberCell(NamedTuple):
    """What a text means with each decimal mark. None where it cannot be read with that mark."""

    point: float | None = None
    comma: float | None = None
    missing: bool = False
    non_detect: bool = False

    @property
    def is_number(self) -> bool:
        return self.point is not None or self.comma is not None

    @property
    def depends_on_mark(self) -> bool:
        return self.point is not None and self.comma is not None and self.point != self.comma


class CellParts(NamedTuple):
    number: str = ""
    units: str = ""
    qualifier: str = ""
    """With any prefix."""


def read_cell(text: str) -> NumberCell:
    if not text.isascii():
        if _SUPERSCRIPTS.search(text):
            return NumberCell()
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    as_written, text = text, text.strip().lower()
    if text in _MISSING:
        return NumberCell(missing=True)
    if len(text) > 400:
        return NumberCell()
    if match := _NUMBER.fullmatch(text.removeprefix("'")):
        sign, digits, exponent = match.groups("")
        return NumberCell(_value(sign, digits, exponent, "."), _value(sign, digits, exponent, ","))
    return NumberCell(non_detect=is_non_detect(as_written))


def _value(sign: str, digits: str, exponent: str, mark: str) -> float | None:
    match = _DIGITS[mark].fullmatch(digits)
    if not match or digits == mark or (match[1] and exponent):
        return None
    if match[1]:
        digits = digits.replace(match[1], "")
    value = float(sign + digits.replace(",", ".") + exponent)
    return value if math.isfinite(value) and abs(value) <= MAX_MAGNITUDE else None


def split_cell(text: str) -> CellParts | None:
    """Return the parts of a cell such as `12 mg/L`, `0.5 J`, `BQL (0.096)` or `TNTC`.

    None unless every part is understood.
    """
    if len(text) > 100:
        return None
    text = " ".join(text.translate(_SIGNS).split())
    if read_cell(text).is_number:
        return CellParts(text.rstrip("% "), "%" if text.endswith("%") else "")
    if not (match := _WITH_WORDS.fullmatch(text)):
        said = read_phrase(text) or read_qualifier(text if text in ("U", "R", "<", ">") else "")
        return CellParts(qualifier=text) if said.non_detect or said.above_range or said.rejected else None
    before, after = match["before"].strip(), (match["after"] or "").strip()
    if "(" in text[: match.start("number")]:
        if not before:  # Accountants write a negative number so.
            return None
        after = after.replace(")", "", 1).strip()
    if before and before not in ("=", "U", "J", "E") and not read_phrase(before):
        return None
    for unit, _, flag in (after.rpartition(" "), (after, "", ""), ("", "", after)):
        is_flag = flag.isupper() or flag in ("", "*", "u", "uj", "j")
        if is_flag and (not unit or units.is_unit(unit)) and not read_qualifier(flag).unknown:
            qualifier = ", ".join(filter(None, [before, match["sign"], flag]))
            return (
                CellParts(match["number"], unit, qualifier) if read_cell(match["number"]).is_number else None
            )
    return None
