"""Which column holds what: by its heading, and failing that by its cells."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from uncalc.errors import Problem
from uncalc.names import name_key
from uncalc.readers.layouts.analytes import looks_like_analyte
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.modifiers import assign_units
from uncalc.readers.layouts.sample_names import figures_of, read_name
from uncalc.readers.layouts.vocabulary import INITIALS, is_date, is_figure, is_value
from uncalc.readers.log import codes
from uncalc.readers.log.headings import NUMERIC, ROLES, is_result_unit, loose_roles, roles_of
from uncalc.readers.names import squeezed, words
from uncalc.readers.numbers import is_missing, read_cell
from uncalc.readers.table import Column, quoted

Chosen = dict[str, str | None]

_SAMPLE_ROWS = 300
_SECOND = re.compile(
    r"(?:lab |field )?(?:dup|duplicate|rpt|repeat)(?: result| value| conc)?|(?:result|rep|replicate|"
    r"value) ?[2b]|second result"
)
_FIRST = re.compile(
    r"(?:orig|original|primary|parent|sample|first)(?: result| value| conc)|orig|original|primary|(?:result|"
    r"rep|replicate|value) ?[1a]|result"
)
_OTHER_DATES = re.compile(
    r"collect|sampl|rec|prep|log|report|extract|digest|print|expir|calib|due|modif|creat"
)
_MATRICES = re.compile(
    r"(?i)[gswd]w|w[gswp]|s[deol]|aq|.*\b(?:\w*water|soil|sediment|sludge|aqueous|solid|air|tissue|effluent|"
    r"biota)s?\b.*"
)


def assign_roles(source: HeadedTable, chosen: Chosen) -> None:
    """Give each role the column that a person chose, or else the one whose heading fits best."""
    by_key = {name_key(heading): heading for heading in source.headings}
    for role, heading in chosen.items():
        if heading:
            source.roles[role] = by_key[name_key(heading)]
        else:
            source.roles.pop(role, None)
    _by_headings(source, chosen, roles_of)
    # What a person chooses does not alter this, or the other columns would change their roles meanwhile.
    offered = {role for heading in source.headings for role in roles_of(heading)}
    by_choice = chosen.keys() & {"analyte", "qc_type", "result"} - offered
    source.plain = (
        not source.lacks and not by_choice and (source.header is not None or source.part is not None)
    )
    if not source.plain:
        _by_headings(source, chosen, loose_roles)
        _pairs_and_spikes(source, chosen)
    # Beside a calculated concentration, the actual one is the true value. Alone, it may be the result.
    if squeezed(source.roles.get("result", "")).startswith("calc") and "reference" not in {
        *chosen,
        *source.roles,
    }:
        for heading in [h for h in _free(source) if squeezed(h).startswith("actualconc")][:1]:
            source.roles["reference"] = heading
    if source.header is not None:
        assign_units(source, chosen)
    _by_cells(source, chosen)


def _free(source: HeadedTable) -> list[str]:
    taken = set(source.roles.values())
    return [heading for heading in source.headings if heading not in taken]


def _by_headings(source: HeadedTable, chosen: Chosen, ranks: Callable[[str], dict[str, int]]) -> None:
    columns = dict(zip(source.headings, source.columns, strict=True))
    offered = {role for heading in source.headings for role in ranks(heading)} | {"qc_type"}
    for role in (
        role for role in ROLES if role in offered and role not in chosen and role not in source.roles
    ):
        free = _free(source)
        fitting = sorted((h for h in free if role in ranks(h)), key=lambda h: ranks(h)[role])
        if role == "qc_type":
            # In a wide table, names are read as names even if all of them are codes.
            others = [h for h in free if source.header is not None or not roles_of(h)]
            fitting = _type_columns(fitting, others, columns)
        elif role in NUMERIC:
            fitting = [h for h in fitting if squeezed(h) == role != "parent" or not _holds_words(columns[h])]
        elif role == "material":
            fitting = [h for h in fitting if not all(map(is_figure, columns[h].texts[:30]))]
        # An empty column gives way to one that holds something.
        fitting.sort(key=lambda h: all(map(is_missing, columns[h].texts)))
        if fitting:
            source.roles[role] = fitting[0]
            twin = name_key(f"{fitting[0]} [column")
            if role in (*_ONLY_ONE, "analyte", "qc_type") and any(
                name_key(h).startswith(twin) for h in columns
            ):
                message = (
                    f"Two columns are headed {quoted(fitting[0])}. Rename the one that is not to be used."
                )
                source.problems.append(Problem(source.table.place(source.header), message))


_ONLY_ONE = set(NUMERIC) - {"recovery_low", "recovery_high"}


def _holds_words(column: Column) -> bool:
    readings = [read_cell(text) for text in column.texts[:30] if not is_missing(text)]
    return (
        len(readings) > 0
        and not any(r.is_number or r.non_detect for r in readings)
        and not any(map(is_value, column.texts[:30]))
    )


def _share(column: Column, test: Callable[[str], object], of_filled: bool = False) -> float:
    sample = column.take(slice(None, None, max(1, len(column) // _SAMPLE_ROWS) | 1))
    among = int(sample.each(bool).sum()) if of_filled else len(sample)
    return float(sample.each(lambda text: text and test(text)).sum() / max(1, among))


def _type_columns(fitting: list[str], free: list[str], columns: dict[str, Column]) -> list[str]:
    """Choose the column of QC types.

    `Sample type` often holds something else, so the column whose cells are QC codes comes first.
    """

    def qc_share(heading: str) -> float:
        return _share(columns[heading], lambda text: codes.kind_of(text) in codes.QC)

    def only_codes(heading: str) -> bool:
        """A column with samples' names among its codes, or true values, is read as names."""
        is_code = (lambda text: read_name(text).code) if roles_of(heading) else codes.kind_of
        known = _share(columns[heading], is_code, of_filled=True)
        return (
            known >= 0.9
            and not INITIALS.search(heading)
            and not _share(columns[heading], lambda text: read_name(text).stated)
        )

    if coded := [heading for heading in fitting if qc_share(heading) > 0]:
        return coded
    others = [
        h
        for h in free
        if set(roles_of(h)) <= {"sample_id", "sample_name"} and qc_share(h) > 0 and only_codes(h)
    ]
    return fitting or sorted(others, key=qc_share, reverse=True)


def _pairs_and_spikes(source: HeadedTable, chosen: Chosen) -> None:
    """Know a table of reference materials, duplicate pairs or matrix spikes by the columns that it has."""
    if "qc_type" in source.roles:
        return
    if (
        codes.kind_of(re.sub(r"(?i)\W*(?:name|id)$", "", source.roles.get("material", "")))
        == "reference_material"
    ):
        source.usual_type = ("Reference material", source.column("material").each(bool))
    lines = {heading: " ".join(words(re.sub(r"[(\[].*", "", heading))) for heading in source.headings}
    first, second = (next((h for h in lines if each.fullmatch(lines[h])), None) for each in (_FIRST, _SECOND))
    if (
        first
        and second
        and source.shape.across != "samples"
        and chosen.keys().isdisjoint({"result", "parent"})
        and not _holds_words(source.under(second))
    ):
        source.roles = {role: h for role, h in source.roles.items() if h not in (first, second)}
        source.roles |= {"parent": first, "result": second}
        code = "Field duplicate" if lines[second].startswith("field") else "Duplicate"
        source.usual_type = (code, source.under(second).each(bool))
        source.steps.append(
            f"{quoted(first)} and {quoted(second)} were read as the two results of a duplicate pair."
        )
        return
    if (
        "spike_measured" in source.roles
        and "parent" in roles_of(source.roles.get("result", ""))
        and "parent" not in source.roles
    ):
        source.roles["parent"] = source.roles.pop("result")
    if "parent" in source.roles and source.roles.keys() & {"spike", "recovery"}:
        source.usual_type = ("Matrix spike", source.column("parent").each(bool))


def _by_cells(source: HeadedTable, chosen: Chosen) -> None:
    """Give roles to the columns that say what they are by what they hold."""

    def find(
        role: str, test: Callable[[str], object], share: float = 0.9, among: list[str] | None = None
    ) -> None:
        if role in source.roles or role in chosen:
            return
        for heading in _free(source) if among is None else among:
            column = source.under(heading)
            if (
                any(map(test, filter(None, column.texts[:30])))
                and _share(column, test, of_filled=True) >= share
            ):
                source.roles[role] = heading
                return

    # What changes a figure's meaning is read whatever its heading.
    anonymous = [heading for heading in _free(source) if not roles_of(heading)]
    find("matrix", _MATRICES.fullmatch, 0.8, [h for h in _free(source) if "qc_type" in roles_of(h)])
    fractions = [heading for heading in anonymous if _holds_fractions(source.under(heading), source.plain)]
    find("fraction", bool, 1, fractions)
    find(
        "units",
        is_result_unit,
        0.8,
        [
            h
            for h in _free(source)
            if h in anonymous and not re.search(r"(?i)limit|dl|rl|spike|weight|vol", h)
        ],
    )
    if source.plain:
        return
    if (
        "time" in source.roles
        and "date" not in source.roles
        and _share(source.column("time"), is_date, True) > 0.5
    ):
        source.roles["date"] = source.roles.pop("time")
    find("date", is_date, 0.8, [h for h in _free(source) if not _OTHER_DATES.search(h.lower())])
    if "date" not in source.roles and "date" not in chosen and "collected" in source.roles:
        source.roles["date"] = source.roles["collected"]
    if "cas" not in source.roles and (source.header is None or "result" in source.roles):
        find(
            "analyte",
            looks_like_analyte,
            0.8,
            [h for h in _free(source) if not re.search(r"(?i)sample|comment|note|descr|file", h)],
        )
    if source.lacks[:1] == ["analyte"] and "analyte" not in chosen:
        _find_unknown_analytes(source)
    if source.lacks[-1:] == ["result"] and "result" not in chosen:
        units = [
            h for h in _free(source) if is_result_unit(h) and h != "%" and not _holds_words(source.under(h))
        ]
        if len(units) == 1:
            source.roles["result"] = units[0]


def _holds_fractions(column: Column, must_differ: bool) -> bool:
    """Return whether a column says total or dissolved, in words or with both a T and a D."""
    given = {squeezed(text) for text in column.texts[:30] if not is_missing(text)}
    if given - {"n"} == {"t", "d"}:
        return True
    worded = {word for word in given if len(word) > 3 and word not in ("true", "none", "null")}
    telling = worded & codes.DISSOLVED if must_differ else worded
    return bool(telling) and given <= codes.TOTAL | codes.DISSOLVED


def _find_unknown_analytes(source: HeadedTable) -> None:
    """Find analytes under a heading such as Name or Test; or, with no headings, as the words by the units."""
    for role, vague in (("sample_name", ("name",)), ("technology", ("test", "testname", "analysis"))):
        named = source.roles.get(role, "")
        if squeezed(named) in vague and _share(source.under(named), looks_like_analyte, True) >= 0.8:
            source.roles["analyte"] = source.roles.pop(role)
            return
    if source.header is None and source.shape.across == "nothing" and "units" in source.roles:
        at, free = source.headings.index(source.roles["units"]), _free(source)
        for heading in (heading for heading in source.headings[at + 1 : at + 2] if heading in free):
            column = source.under(heading)
            wordy = _share(column, lambda text: re.search(r"[^\W\d]{2}", text) and not is_date(text), True)
            if wordy == 1 and len(column.texts) <= 1 + len(column) / 4:
                source.roles["analyte"] = heading


def choose_unheaded_result(source: HeadedTable) -> None:
    """In a table with no headings, find the result: the only column of decimals, or the one in which blanks
    read next to nothing. A signal, such as an absorbance, has an offset.
    """
    if "result" in source.roles:
        return
    kind = source.column("qc_type").map(lambda code: codes.kind_of(code) or "")
    blanks = source.column("qc_type").each(
        lambda code: codes.kind_of(code) == "blank" or squeezed(code) in ("ccb", "icb")
    )
    standards = kind.each(codes.KNOWN_CONTENT.__contains__)
    if not standards.any():
        return
    decimals = [
        heading
        for heading in _free(source)
        if _share(
            source.under(heading).take(standards),
            lambda text: is_figure(text) and re.search(r"[.,]0*[1-9]", text),
        )
        > 0.5
    ]
    if len(decimals) > 1 and blanks.any():
        with np.errstate(all="ignore"):
            values = {
                heading: np.abs(np.nan_to_num(figures_of(source.under(heading)))) for heading in decimals
            }
            offsets = {h: np.median(v[blanks]) / np.median(v[standards]) for h, v in values.items()}
        best, next_best = sorted(offsets, key=offsets.__getitem__)[:2]
        decimals = [best] if offsets[best] < 0.05 and offsets[next_best] > 10 * offsets[best] else decimals
    if len(decimals) == 1:
        source.roles["result"] = decimals[0]
