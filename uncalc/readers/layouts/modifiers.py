"""Columns that change what a figure means, under headings that are not known: units, qualifiers and marks.

Such a column belongs to the figure that its heading names, or else to the one that it stands beside.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from uncalc.quantities import units
from uncalc.quantities.qualifiers import read_phrase, read_qualifier
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.vocabulary import INITIALS, is_figure
from uncalc.readers.log.arrays import combined, filled
from uncalc.readers.log.headings import NUMERIC, is_result_unit
from uncalc.readers.names import squeezed, words
from uncalc.readers.numbers import is_missing
from uncalc.readers.table import Column, quoted

UNITS_OF = {
    "result": "units",
    "reference": "reference_units",
    "spike": "spike_units",
    "parent": "parent_units",
    "quantitation_limit": "quantitation_units",
}
_QUALIFIER_OF = {"result": "qualifier", "parent": "parent_qualifier"}
# The first that fits decides.
_FIGURE_WORDS = {
    "parent": r"parent|orig\w*|source|unspiked|native",
    "other": r"rec\w*|rpd|qc|[mi]?dl|lod|detection|weight|wt|mass|vol\w*|size|aliquot|depth|time|temp\w*"
    r"|uncertainty|error|spec\w*|surr\w*|istd|initial|raw|instrument|soln|solution",
    "spike": r"spiked?|spk|added",
    "reference": r"true|ref\w*|expected|target|nominal|certified|assigned|known",
    "quantitation_limit": r"limit|rl|mrl|pql|eql|loq|lor",
    "result": r"results?|res|rslt|found|measured|final",
}
_QUALIFIERS = re.compile(
    r"(?:lab|laboratory|data|result|res|rslt|final|valid\w+|val)*"
    r"(?:quals?|qualifiers?|flags?)(?:codes?|cd|te?xt|\d)?"
)
_NOTES = re.compile(r"(?i)comment|remark|note")
_FLAGS = re.compile(r"(?i)flag|qual|censor|symbol|modifier")
_MAX_TEXTS = 200
"""A column with more different texts than this is not one of units or flags."""
_SIGNS = {"<", ">", "<=", ">=", "≤", "≥"}
_NON_DETECT_FLAG = re.compile(r"U[JBHN*]?")
_MISSING_CODE = re.compile(r"-9{3,}(?:[.,](?:0+|9+))?")

_NO = r"n|no|f|false|0"
_ANY_BUT_NO = re.compile(rf"(?!(?:{_NO}|nc|none|notcensored)$).+")
_MARKS = [
    (
        re.compile(
            r"(?:is)?(?:nondetect|nd|censored|below(?:detection(?:limit)?|m?dl|m?rl|lo[dqr]))(?:flag)?"
        ),
        _ANY_BUT_NO,
        "detected",
    ),
    (
        re.compile(
            r"(?:is)?(?:leftout|excluded?|omit(?:ted)?|rjct|reject(?:ed)?|void(?:ed)?|deleted|invalid"
            r"|cancell?ed|donot(?:use|report))(?:flag)?"
        ),
        _ANY_BUT_NO,
        "reportable",
    ),
    (
        re.compile(r"(?:is)?(?:valid|used?|use?able|included?|report)(?:result|flag)?"),
        re.compile(_NO),
        "reportable",
    ),
    (
        re.compile(r"(?:result)?status(?:id(?:entifier)?)?"),
        re.compile(r"rejected|cancell?ed|void|invalid"),
        "reportable",
    ),
]


def assign_units(source: HeadedTable, chosen: Collection[str]) -> None:
    """Give each figure that has no column of units the one that belongs to it."""
    taken = set(source.roles.values())
    spare = [h for h in source.headings if h not in taken and _holds_result_units(source.under(h))]
    owners = {heading: _figure_of(source, heading) for heading in spare}
    # Of two columns headed Unit, the first may be the true value's.
    in_doubt = "units" in source.roles and "units" not in chosen and "result" in owners.values()
    if in_doubt and (owner := _figure_of(source, source.roles["units"])) in UNITS_OF.keys() - {"result"}:
        owners[source.roles.pop("units")] = owner
    for heading, figure in owners.items():
        if (role := UNITS_OF.get(figure)) and role not in chosen and figure in source.roles:
            source.roles.setdefault(role, heading)


def read_qualifiers(source: HeadedTable, declined: Collection[str]) -> None:
    """Add each column that qualifies the result or the parent to that figure's qualifiers."""
    for heading in source.spare:
        if not (found := _qualifiers_under(source, heading)):
            continue
        cells, figure = found
        if (role := _QUALIFIER_OF[figure]) in declined:
            continue
        joined = combined(_with_qualifier, [source.column(role), cells])
        source.derive(role, joined, filled(cells), source.origin(heading))
        source.consult(role, heading)
        source.steps.append(f"{quoted(heading)} was read as qualifying the {figure}.")


def _qualifiers_under(source: HeadedTable, heading: str) -> tuple[Column, str] | None:
    """Return the qualifiers that a column holds, if any, and the role of the figure that they are about."""
    column = source.under(heading)
    texts = [text for text in column.texts[:_MAX_TEXTS] if not is_missing(text)]
    signs, is_note = not _SIGNS.isdisjoint(texts), bool(_NOTES.search(heading))
    if not texts or INITIALS.search(heading):
        return None
    if not is_note and (len(column.texts) > _MAX_TEXTS or any(map(_is_number, texts))):
        return None
    of_another = _named_figure(heading) not in ("", *_QUALIFIER_OF)
    # In a comment ND also stands for "not determined", and in a QC flag R for a poor duplicate.
    doubtful = {"ND"} if is_note else {"R"} if of_another else set()
    marks = column.map(lambda text: text if _forbids_use(text) and text not in doubtful else "")
    if not of_another and ("qualifier" in heading.lower() or _QUALIFIERS.fullmatch(squeezed(heading))):
        cells = column.map(lambda text: "" if is_missing(text) else text)
    elif not any(marks.texts) and not (heading.startswith("[column") and "J" in texts):
        return None
    elif is_note or _FLAGS.search(heading):
        cells = marks
    elif (signs or _is_near_result(source, heading)) and not any(read_qualifier(t).unknown for t in texts):
        cells = column
    else:
        return None
    return cells, "parent" if _is_about_parent(source, heading, cells, signs) else "result"


def _is_about_parent(source: HeadedTable, heading: str, cells: Column, signs: bool) -> bool:
    """Return whether qualifiers are named for the parent, or stand beside it wherever they are given."""
    if named := _named_figure(heading):
        return named == "parent"
    left, right = _neighbours(source, heading)
    beside = source.column_roles.get("parent") == (right if signs else left)
    return beside and not (filled(cells) & ~filled(source.column("parent"))).any()


def _with_qualifier(given: str, further: str) -> str:
    """Return a figure's qualifiers with one more, unless that says nothing new."""
    both = ", ".join(filter(None, (given, further)))
    return given if given and read_qualifier(both) == read_qualifier(given) else both


def read_marks(source: HeadedTable, declined: Collection[str]) -> None:
    """Read the columns that mark a result as a non-detect, or as not to be used."""
    for heading in source.spare:
        for headings, marks, role in _MARKS:
            if headings.fullmatch(squeezed(heading)) and role not in declined:
                if (
                    any(_is_number(text) for text in source.under(heading).texts[:_MAX_TEXTS])
                    and role == "detected"
                ):
                    continue  # Nd is neodymium.
                marked = source.under(heading).map(squeezed).each(marks.fullmatch)
                source.derive(role, "no", marked, source.origin(heading))
                source.consult(role, heading)
                if marked.any():
                    meaning = "not reportable" if role == "reportable" else "not detected"
                    source.steps.append(f"Rows marked under {quoted(heading)} were taken as {meaning}.")


def read_missing_codes(source: HeadedTable) -> None:
    """Empty the cells that hold a database's code for no value, such as -999."""
    found = set()
    for role in NUMERIC:
        column = source.column(role)
        if given := {text for text in column.texts if text[:4] == "-999" and _MISSING_CODE.fullmatch(text)}:
            at = source.headings.index(source.roles[role])
            source.columns[at] = column.replaced(column.each(given.__contains__), "")
            found |= given
    if found:
        source.steps.append(f"{quoted(min(found))} was read as no value.")


def is_mark_heading(heading: str) -> bool:
    """Return whether a heading, such as Deleted, is over marks that say which rows to use."""
    return any(role == "reportable" and known.fullmatch(squeezed(heading)) for known, _, role in _MARKS)


def _is_number(text: str) -> bool:
    """Return whether a cell is a figure, and not a 0 or a 1 that says no or yes."""
    return text not in ("0", "1", "-1") and is_figure(text)


def _holds_result_units(column: Column) -> bool:
    texts = [text for text in column.texts[:_MAX_TEXTS] if not is_missing(text)]
    return 2 * sum(map(units.is_unit, texts)) > len(texts) and any(map(is_result_unit, texts))


def _forbids_use(text: str) -> bool:
    """Return whether a cell plainly says that its figure is no measurement, as `<`, `U` and `Rejected` do."""
    if text in _SIGNS or text == "R" or _NON_DETECT_FLAG.fullmatch(text):
        return True
    said = read_phrase(text) if len(text) < 60 else None
    return said is not None and (said.non_detect or said.above_range or said.rejected)


def _named_figure(heading: str) -> str:
    found = words(re.sub(r"(?<=[a-z])(?=[A-Z])| ?\[column [A-Z]+\]$", " ", heading))
    named = (role for role, own in _FIGURE_WORDS.items() if any(re.fullmatch(own, word) for word in found))
    return next(named, "")


def _figure_of(source: HeadedTable, heading: str) -> str:
    """Return the role of the figure that a column of units is named for, or else stands after, if any."""
    role_of = {each: role for role, each in source.column_roles.items()}
    return _named_figure(heading) or role_of.get(_neighbours(source, heading)[0], "")


def _neighbours(source: HeadedTable, heading: str) -> tuple[str, str]:
    at = source.headings.index(heading)
    return ("", *source.headings)[at], (*source.headings, "")[at + 1]


def _is_near_result(source: HeadedTable, heading: str) -> bool:
    result = source.column_roles.get("result")
    return result is not None and abs(source.headings.index(heading) - source.headings.index(result)) <= 2
