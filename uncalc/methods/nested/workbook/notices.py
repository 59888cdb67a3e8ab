"""The second sheet's warnings and notes, which follow what is typed."""

from collections.abc import Iterator
from typing import NamedTuple

from uncalc.methods.nested.calculation import NestedOutput
from uncalc.methods.nested.calculation.notices import VERY_WIDE
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY, MIN_DAYS, SOP_RESULTS
from uncalc.methods.nested.workbook import bias_inclusive as inclusive
from uncalc.methods.nested.workbook import data as page_one
from uncalc.methods.nested.workbook.components import CONFIDENCE, ROWS, SOUND, STANDARD
from uncalc.methods.nested.workbook.data import DataSheet
from uncalc.reports.workbooks.sheet import DASH, SheetWriter, when

_ROW = 38
_IME, _MIE = ROWS["IME"], ROWS["MIE"]
_SOP = f"NOT({inclusive.IS_REPORTED})"


class _LiveNotice(NamedTuple):
    code: str
    level: str
    condition: str
    text: str


def add_notices(sheet: SheetWriter, data: DataSheet, output: NestedOutput) -> None:
    live = list(_notices(data))
    raised = {(notice.code, notice.level) for notice in output.notices}
    flagged = any(one.in_use and one.outliers for one in output.series.values())
    texts = {f"{one.level.capitalize()}. {one.text}": one for one in live}
    shown = [
        text for text, one in texts.items() if (flagged if one.code == "outliers" else one[:2] in raised)
    ]
    sheet.text(f"A{_ROW}", "Warnings and notes", "section")
    sheet.cells.set_row(_ROW, 14 * 7)
    sheet.formula(
        f"A{_ROW + 1}:{sheet.last_column}{_ROW + 1}",
        when(SOUND, "&".join(f'IF({one.condition},"{text}"&CHAR(10),"")' for text, one in texts.items())),
        "".join(f"{text}\n" for text in shown),
        "wrap",
    )
    followed = {one[:2] for one in live}
    if others := [one.message for one in output.warnings if (one.code, one.level) not in followed]:
        sheet.paragraph(_ROW + 2, f"Warnings on the data as exported: {' '.join(others)}", "warning")


def _notices(data: DataSheet) -> Iterator[_LiveNotice]:
    n, no_spikes = f"C{_IME}:C{_MIE}", f'C{_MIE}="{DASH}"'
    highest = "0"
    for name in LABORATORY:
        highest = f"IF({data.of(name, page_one.N)}>=3,{data.of(name, page_one.SD)},{highest})"
    widest = ",".join(
        f"IF({data.of(name, page_one.N)}>=3,{data.of(name, page_one.SD)},0)" for name in ("ICS", "LCS", "MIS")
    )
    days = {name: f"MIN({cell},{data.of(name, page_one.N)})" for name, cell in inclusive.GIVEN_DAYS.items()}
    warnings = {
        "no_scatter": (
            f"{inclusive.REPORTED}=0",
            "The data show no scatter, so no uncertainty can be stated.",
        ),
        "no_symmetric_interval": (
            f'{inclusive.REPORTED}="{DASH}"',
            "No ± under 100 % holds often enough. A result is given the range in which its true value lies.",
        ),
        "very_wide": (
            f"N({inclusive.REPORTED})>={VERY_WIDE}",
            f"The reported figure is {VERY_WIDE} % or more.",
        ),
        "no_matrix_qc": (
            f'AND({no_spikes},OR({_SOP},{inclusive.SERIES}="LCS"))',
            "Matrix spikes (MIS) are not in use, so the estimate is too optimistic for field samples.",
        ),
        "understated": (
            f"IF({_SOP},{STANDARD}<0.8*{highest}*(1-1E-12),{inclusive.SD}<0.8*MAX({widest})*(1-1E-12))",
            "The reported figure is probably too small: a series scatters more than it allows for.",
        ),
        "sop_undercovers": (
            f"IF(AND({_SOP},{inclusive.EXISTS}),100-{inclusive.SOP_HOLDS}>2*(100-{CONFIDENCE}),FALSE)",
            "The SOP's interval would miss over twice as often as stated. See the bias-inclusive figure.",
        ),
        "too_few_days": (
            f"AND({days['MIS']}<{MIN_DAYS},OR(NOT({no_spikes}),{days['LCS']}<{MIN_DAYS}))",
            f"The results come from fewer than {MIN_DAYS} days, so the figure is probably too small.",
        ),
        "short_series": (
            f"AND({_SOP},MIN({n})<{SOP_RESULTS})",
            f"A series in use has fewer than the SOP's {SOP_RESULTS} results.",
        ),
    }
    if negative := [
        f'AND({data.of(name, page_one.STATUS)}="{page_one.USED}",MIN({data.sheet.at(pairs)})<0)'
        for name in DUPLICATES
        if (pairs := data.formulas[name].pairs)
    ]:
        text = "A duplicate pair has a negative result, which inflates its component."
        warnings["negative_duplicate"] = f"OR({','.join(negative)})", text
    for code, (condition, text) in warnings.items():
        yield _LiveNotice(code, "warning", condition, text)
    yield _LiveNotice(
        "missing_series",
        "note",
        f"AND(ISNUMBER(C{_MIE}),COUNT({n})<4)",
        "ICS, ICV or LCS is not in use. Its effect is counted, but cannot be shown apart.",
    )
    flagged = "+".join(
        f"ISNUMBER(C{row})*N({data.of(name, page_one.OUTLIERS)})" for row, name in enumerate(LABORATORY, _IME)
    )
    text = "Outliers are marked on page 1, and kept. Leave one out only if you find a cause."
    yield _LiveNotice("outliers", "note", f"{flagged}>0", text)
