"""What each row of a source is: its kind, its analyte, and whether that is a surrogate."""

from __future__ import annotations

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, group_numbers
from uncalc.readers.log.headed_tables import OWN_LAYOUT, HeadedTable
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.numbers import is_missing
from uncalc.readers.table import Column, Flags

UNKNOWN, DOUBTFUL, UNTYPED = "unknown", "doubtful", "untyped"


def names(source: HeadedTable, role: str) -> Column:
    """Return a column of names with single spaces. `Na` is sodium, and never a missing value."""
    column = source.column(role)
    return column.map(
        lambda t: "" if is_missing(t) and (role, t) != ("analyte", "Na") else " ".join(t.split())
    )


def analytes(source: HeadedTable) -> Column:
    """Return the name or else the CAS number, with any fraction but the total after it."""
    named = names(source, "analyte")
    named = named.replaced(~filled(named), names(source, "cas"))
    if "fraction" not in source.roles:
        return named
    fraction = source.column("fraction")
    pairs = group_numbers(named, fraction)
    firsts = np.unique(pairs, return_index=True)[1]
    return Column([_with_fraction(named[row], fraction[row]) for row in firsts], pairs).map(str)


def _with_fraction(name: str, fraction: str) -> str:
    if not name or squeezed(fraction) in codes.TOTAL:
        return name
    if squeezed(fraction) not in codes.DISSOLVED:
        return f"{name} ({fraction})"
    return name if "dissolved" in name.lower() else f"{name}, dissolved"


def kinds(source: HeadedTable, mapping: Mapping, analyte: Column, technology: Column) -> Column:
    """Return one of `codes.KINDS` for each row, or UNKNOWN, DOUBTFUL or UNTYPED."""
    chosen = codes.chosen_kinds(mapping.codes)
    heading = squeezed(source.roles["qc_type"])

    def kind_of(code: str) -> str:
        if answer := chosen(code) or source.usual_kinds.get(codes.code_key(code)):
            return answer
        if is_missing(code):
            return UNTYPED
        if codes.code_key(code) in codes.INTERFERENCE_CHECKS:
            return DOUBTFUL
        return codes.kind_of(code) or ("ignore" if squeezed(code) == heading else UNKNOWN)

    column = source.column("qc_type")
    kind = column.map(kind_of)
    unanswered = column.each(lambda c: codes.code_key(c) == "ics" and not chosen(c))
    if any(codes.code_key(code) in codes.INTERFERENCE_CHECKS for code in column.texts):
        kind = kind.replaced(unanswered, DOUBTFUL)
    elif source.layout != OWN_LAYOUT:
        kind = kind.replaced(
            unanswered & technology.each(lambda t: not t or codes.ICP_METHODS.search(t)), DOUBTFUL
        )
    # A note or a total below the table has no analyte, or has nothing else.
    if (odd := among(kind, UNKNOWN, UNTYPED)).any():
        figures = filled(source.column("result")) | filled(source.column("recovery"))
        kind = kind.replaced(odd & ~(filled(analyte) & figures), "ignore")
    typed = ~(odd & among(kind, "ignore")) & ~among(kind, UNTYPED)
    pairs = np.unique(column.codes[typed].astype(np.int64) * len(kind.texts) + kind.codes[typed])
    for code, each in (divmod(pair, len(kind.texts)) for pair in pairs.tolist()):
        if squeezed(column.texts[code]) != heading and source.kinds.get(column.texts[code]) != DOUBTFUL:
            source.kinds[column.texts[code]] = kind.texts[each]
    return kind


def surrogates(source: HeadedTable, analyte: Column) -> Flags:
    yes_or_no = "surrogate" in name_key(source.roles.get("analyte_role", ""))
    marks = codes.SURROGATE_ROLES | ({"y", "yes", "true", "1"} if yes_or_no else set())
    flagged = source.column("analyte_role").each(lambda text: squeezed(text) in marks)
    return np.asarray(flagged | analyte.each(codes.SURROGATE_NAME.search))
