"""What a cell is by its look: a figure, a date, a label, or a heading made of a name, a measure and units."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from uncalc.quantities.units import RECOVERY, spelling
from uncalc.readers.dates import read_dates
from uncalc.readers.layouts.analytes import is_isotope, looks_like_analyte
from uncalc.readers.log.headings import is_result_unit, loose_roles, roles_of
from uncalc.readers.names import words

_FIGURE = re.compile(
    r"(?:[<>≤≥]=? ?|(?:ND|B[DQ]L) ?\(?<?)?[-+−]? ?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?\)? ?(?:%|[UJB*]{1,2}|"
    r"(?<= )[a-zA-Z!]{1,2})?"
    r"(?:[µμa-zA-Z]{1,4}/[a-zA-Z]{1,3}|pp[mb])?"
)
_NO_FIGURE = re.compile(
    r"[<>] ?[A-Za-z]{2,4}|N\.?[DA]\.?|n\.?[da]\.?|[Nn]/[AaDd]|[Bb][DdQqRr][Ll]|-+|TNTC|AQL|#{3,}|"
    r"#[A-Z/0]+[!?]?"
)
_DATE_LIKE = re.compile(
    r"\d{1,4}[-/. ]?(?:\d\d?[-/.]|[^\W\d]{3,9}[-/. ]{0,2})\d{2}|\d{4}[-/.]\d\d?[-/.]\d|\w{3,9} \d\d?, \d{4}"
)

_MEASURE_WORDS = (
    r"results?|conc|concn|concentrations?|amount|value|data|found|measured|reading|mean|average|avg|final|"
    r"calculated|calc|corrected|corr|reported|true|expected|nominal|target|certified|added|recovery|rec|"
    r"qual|qualifiers?|flags?|q|units?|rl|mdl|lod|loq|dl|pql|lor|rsd|sd|stdev|error|err|2se|2sd|unc|"
    r"uncertainty|area|height|intensity|int|cps|rt|ratio|abs|absorbance|response|dilution|rpd|prefix|%"
)
_PAIR_WORDS = r"dup|duplicate|rpt|repeat|rep ?[12]|orig|original|spike|spiked"
_EDGE = r"[\s_.:()\[\]-]"
_SIGNAL_UNITS = re.compile(r"(?i:cps|c/s|counts?|cts(?:/s)?|min|abs)|mV|m?AU|\S+\*(?:min|s)")
_NOT_ANALYTES = re.compile(
    r"\b(?:no|num|number|index|id|row|seq|sequence|order|inj|injection|vial|cup|tray|rack|pos|position|well|"
    r"run|rep|replicate|level|weight|wt|mass|volume|vol|dil|dilution|factor|depth|from|to|lat|latitude|lon|"
    r"long|longitude|easting|northing|elevation|year|month|day|week|time|date|site|station|plot|area|height|"
    r"rt|width|dev|deviation|diff|difference|rpd|rsd|istd|count|sum|limit|code|job|page|r|x|z)\b"
)
_OTHER_LABELS = re.compile(
    r"(?:\w+ )?(?:detection(?: limit)?|limits?|mdl|lod|dl|idl|wavelength|isotope|mass|mode|channel|line)"
)
INITIALS = re.compile(r"(?i)analyst|operator|initials|chemist|technician|user|\bby\b|state")
"""Headings over initials, which may look like QC codes."""
SUMMARY = re.compile(
    r"(?i)(?:mean|average|avg|median|sum|total|count|min(?:imum)?|max(?:imum)?|%? ?rsd|cv|sd|"
    r"(?:rel(?:ative|\.)? ?)?(?:std?|standard)\.? ?dev(?:iation|\.)?) ?:?"
)


def is_figure(text: str) -> bool:
    """Return whether a cell is a number, or a bound such as `<0.5`."""
    return len(text) < 40 and _FIGURE.fullmatch(text) is not None and not is_isotope(text)


def is_value(text: str) -> bool:
    """Return whether a cell is a figure or stands in for one, as `ND` does. `Nd` and `U` are elements."""
    return is_figure(text) or _NO_FIGURE.fullmatch(text) is not None


@lru_cache(maxsize=4096)
def is_date(text: str) -> bool:
    return _DATE_LIKE.match(text) is not None and not read_dates([text]).problems


class HeadingParts(NamedTuple):
    """`Cu RSD (%)` has the name Cu, the measure RSD and the units %."""

    name: str = ""
    measure: str = ""
    units: str = ""


@lru_cache(maxsize=8192)
def heading_parts(heading: str, of_sample: bool = False) -> HeadingParts:
    """Split a heading. In that `of_sample`, words such as Duplicate are part of the name."""
    text, units = _without_units(" ".join(heading[:200].split()))
    if of_sample and units and re.search(rf"\d ?{re.escape(units)}", heading):
        text, units = " ".join(heading[:200].split()), ""
    if units and spelling(units) == RECOVERY and not roles_of(text):
        return HeadingParts(text, "Recovery")
    if _SIGNAL_UNITS.fullmatch(units):
        return HeadingParts(text, units)
    if text and roles_of(text) and not (of_sample and re.match(rf"(?i)(?:{_PAIR_WORDS}|ms|lcs)d?\b", text)):
        return HeadingParts("", text, units)
    word = _MEASURE_WORDS if of_sample else f"{_MEASURE_WORDS}|{_PAIR_WORDS}"
    run = rf"%?(?:{word})(?:{_EDGE}+%?(?:{word}))*"
    if re.fullmatch(rf"(?i){run}{_EDGE}*", text):
        return HeadingParts("", text, units)
    if match := re.fullmatch(rf"(?i)(.+?){_EDGE}+({run}){_EDGE}*", text):
        name, measure = match.groups()
    elif match := re.fullmatch(rf"(?i)({run}){_EDGE}+(?:of )?(.+?)", text):
        measure, name = match.groups()
    else:
        return HeadingParts(text, "", units)
    for opening, closing in ("()", "[]"):
        if name.count(opening) != name.count(closing):
            name = name.removesuffix(closing) if name.endswith(closing) else name + closing
    return HeadingParts(name, measure, units)


def _without_units(text: str) -> tuple[str, str]:
    if is_result_unit(text) or _SIGNAL_UNITS.fullmatch(text):
        return "", text
    for match in re.finditer(r"[(\[] ?([^()\[\]]+?) ?[)\]]", text):
        if is_result_unit(match[1]) or _SIGNAL_UNITS.fullmatch(match[1]):
            return f"{text[: match.start()].rstrip(' _')} {text[match.end() :].lstrip()}".strip(), match[1]
    for match in list(re.finditer(r"[ _,.]+|(?=%$)", text))[-3:]:
        units = re.sub(r"^(\w?g)[_.]?(k?g|m?[lL])$", r"\1/\2", text[match.end() :])
        if match.start() and is_result_unit(units):
            return text[: match.start()], units
    if inner := re.fullmatch(r"(.+?)_(pp[mb]|pct)(_.+)", text):
        return inner[1] + inner[3], inner[2]
    return text, ""


def is_bookkeeping(name: str) -> bool:
    """Return whether a column of numbers is plainly no analyte's, as a vial's number or a weight is."""
    if re.search(r"(?i:\bistd\b|internal st)|\(\s*IS\s*\)", name):
        return True
    return not looks_like_analyte(name) and (
        not words(name) or _NOT_ANALYTES.search(" ".join(words(name))) is not None
    )


def is_heading_word(text: str) -> bool:
    """Return whether a cell reads like a heading."""
    if not text or is_value(text):
        return False
    parts = heading_parts(text)
    return bool(loose_roles(text) or parts.measure or parts.units or looks_like_analyte(parts.name))


@lru_cache(maxsize=4096)
def label_role(text: str) -> str | None:
    """Return the role of what a label announces: `Compound 2:` an analyte, `Client - Matrix:` a matrix.

    Empty for a label of something that has no role, and None for what is no label.
    """
    found = [word for word in words(text) if not word.isdigit()]
    colon = text.endswith(":")
    if not found or len(text) > 60 or (not colon and len(found) < len(words(text))):
        return None
    line = " ".join(found)
    tries = [line, line.removesuffix("s"), line.removesuffix(" symbol")]
    if colon:
        tries += [re.sub(r"\(.*?\)", "", text), *re.split(r" - |/", text)[1:2]]
        tries += [line.partition(" ")[2]] * line.partition(" ")[2].startswith("sample ")
    for each in tries:
        if roles := roles_of(each):
            return min(roles, key=roles.__getitem__)
    return "" if colon or _OTHER_LABELS.fullmatch(line) else None
