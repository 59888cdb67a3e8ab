"""The second sheet: the components, and a routine sample's uncertainty and bias (SOP A.2.7 to A.2.27)."""

from collections.abc import Sequence
from itertools import zip_longest

from uncalc.methods.nested.calculation import TERMS, NestedOutput
from uncalc.methods.nested.calculation.terms import (
    COMPONENTS,
    LABORATORY,
    MIN_RESULTS,
    SERIES_OF,
)
from uncalc.methods.nested.workbook import data as page_one
from uncalc.methods.nested.workbook.data import DataSheet
from uncalc.metrology.documents import Contribution
from uncalc.reports.workbooks.sheet import SheetWriter, WorkbookContent, WorkbookWriter, when

PROBLEM, CONFIDENCE = "$A$4", "$B$5"
ROWS = {name: row for row, name in enumerate(COMPONENTS, 8)}
STANDARD, DEGREES, T, EXPANDED, RECOVERY, BIAS = (f"$B${row}" for row in range(18, 24))
SOUND = f'{PROBLEM}=""'
OTHER = "$B$16"
_OTHER_ROW = 42

_IME, _SPE, _PME, _MIE = (ROWS[name] for name in COMPONENTS[:4])
_HEADINGS = (
    "Component",
    "From series",
    "Its results",
    "Its standard deviation, %",
    "Variance taken out, %²",
    "Standard uncertainty, %",
    "Recovery, %",
    "Bias, %",
    "In a routine sample",
    "Remark",
)
_CLAMPED = "Set to zero (SOP A.2.14)"


def add_components(book: WorkbookWriter, copy: WorkbookContent, title: str, data: DataSheet) -> SheetWriter:
    output: NestedOutput = copy.evaluation.output
    sheet = book.sheet(title, [38, 10, 9, 14, 14, 15, 13, 10, 13, 25])
    sheet.begin("Nested QC approach, page 2: components", copy)
    sheet.formula(f"A4:{sheet.last_column}4", _problem(data), "", "warning")
    sheet.text("A5", "Confidence level, % (50 to 99.99)")
    sheet.number(CONFIDENCE, output.confidence, "input")
    sheet.allow(CONFIDENCE, 50, 99.99)
    sheet.headings(7, _HEADINGS, numbers=range(1, 9), lines=2)
    for name in COMPONENTS:
        _component(sheet, data, name, output)
    sheet.paragraph(
        15,
        "Each component is what its series' variance has left when the components above it are taken out. A "
        "dash means not measured: that effect is then part of the next component down the table.",
    )
    _routine(sheet, output)
    _other(sheet, copy.evaluation.input.other, output)
    return sheet


def _other(sheet: SheetWriter, terms: Sequence[Contribution], output: NestedOutput) -> None:
    """Write the terms that no series sees, with two rows to spare, and their root sum of squares."""
    sheet.text(f"A{_OTHER_ROW}", "Other sources, and their standard uncertainties in %", "section")
    first, last = _OTHER_ROW + 1, _OTHER_ROW + len(terms) + 2
    for row, term in zip_longest(range(first, last + 1), terms):
        sheet.text(f"A{row}", term.name if term else "", "input text")
        sheet.number(f"B{row}", term.standard if term else None, "input")
    sheet.allow(f"B{first}:B{last}", 0)
    sheet.cells.print_area(f"A1:{sheet.last_column}{last}")
    remark = "What no series sees, such as sub-sampling (SOP 3.17). They are listed at the foot of this page"
    total = f"SQRT(SUMSQ(B{first}:B{last}))"
    labelled(sheet, OTHER, "Other sources, in quadrature, %", total, output.other_standard, "two", remark)


def _problem(data: DataSheet) -> str:
    """Return why there is no estimate, or nothing."""
    used = {name: f'{data.of(name, page_one.STATUS)}="{page_one.USED}"' for name in LABORATORY}
    lost = ",".join(f"AND({used[name]},N({data.of(name, page_one.RECOVERY)})<=0)" for name in LABORATORY)
    statistic = data.sheet.at(page_one.STATISTIC)
    causes = {
        f'COUNTIF({data.row(page_one.STATUS)},"{page_one.FAULTY}")>0': (
            "a series marked on page 1 holds text, half a pair, an impossible value or a row with no formula."
        ),
        f"NOT(OR({used['LCS']},{used['MIS']}))": f"it needs at least {MIN_RESULTS} results of LCS or MIS.",
        f"OR({lost})": "a series has a mean recovery of zero or less.",
        f"OR(N({CONFIDENCE})<50,N({CONFIDENCE})>99.99)": "the confidence level must be from 50 to 99.99.",
        f'AND({statistic}<>"SOP",{statistic}<>"Pooled")': "choose the statistic for duplicates on page 1.",
    }
    formula = '""'
    for condition, cause in reversed(causes.items()):
        formula = f'IF({condition},"No estimate: {cause}",{formula})'
    return formula


def _component(sheet: SheetWriter, data: DataSheet, name: str, output: NestedOutput) -> None:
    """Write one component's row (SOP Equations A.9 to A.23)."""
    row, series, part = ROWS[name], SERIES_OF[name], output.components[name]
    figures = output.series[series]
    used = f"ISNUMBER(C{row})"

    def put(column: str, formula: str, value: float | str | None, style: str = "two") -> None:
        sheet.formula(
            f"{column}{row}", when(used, formula), value if figures.in_use else None, f"ruled {style}"
        )

    sheet.text(f"A{row}", f"{name}  {TERMS[name].name}", "ruled")
    sheet.text(f"B{row}", series, "ruled right")
    in_use = f'AND({SOUND},{data.of(series, page_one.STATUS)}="{page_one.USED}")'
    sheet.formula(
        f"C{row}",
        when(in_use, data.of(series, page_one.N)),
        figures.n if figures.in_use else None,
        "ruled right",
    )
    put("D", data.of(series, page_one.SD), figures.sd)
    lower = f"SUMSQ(F{_IME}:F{row - 1})" if series in LABORATORY else _without_spike(row - 1)
    taken = sum((output.components[each].standard or 0) ** 2 for each in part.subtracted)
    put("E", "0" if row == _IME else lower, taken)
    put("F", f"IF(D{row}^2-E{row}>1E-12*D{row}^2,SQRT(D{row}^2-E{row}),0)", part.standard, "two total")
    if series in LABORATORY:
        above = f"G{_IME}:G{row - 1}"
        divisor = "" if row == _IME else f"/(PRODUCT(1,{above})/100^COUNT({above}))"
        put("G", data.of(series, page_one.RECOVERY) + divisor, part.recovery)
        put("H", f"G{row}-100", part.bias)
    else:
        for column in "GH":
            sheet.number(f"{column}{row}", None, "ruled")
    # Without ICS, the ICV's component holds the instrument's effect, and cannot be put down to the spike.
    routine = (
        f'IF(ISNUMBER(C{_IME}),"No","Yes")' if row == _SPE else '"Yes"' if series in LABORATORY else '"No"'
    )
    put("I", routine, "Yes" if part.routine else "No", "right")
    sheet.formula(
        f"J{row}",
        f'IF({used},IF(E{row}-D{row}^2>1E-12*D{row}^2,"{_CLAMPED}",""),IF({SOUND},"Not measured",""))',
        _CLAMPED if part.clamped else "" if figures.in_use else "Not measured",
        "ruled muted indent",
    )


def _without_spike(last_row: int) -> str:
    """Return the variance of the components down to a row, with SPE only if it is part of a routine
    sample.
    """
    return f'SUMSQ(F{_IME},F{_PME}:F{last_row})+IF(I{_SPE}="Yes",F{_SPE}^2,0)'


def _routine(sheet: SheetWriter, output: NestedOutput) -> None:
    n, sd = f"C{_IME}:C{_MIE}", f"D{_IME}:D{_MIE}"
    widest = f'MIN(IF(ISNUMBER({sd})*({sd}>=MAX({sd})*(1-1E-12)),{n},""))-1'
    recovery = "*".join(f'IF(I{row}="Yes",G{row}/100,1)' for row in range(_IME, _MIE + 1))
    lines = {
        STANDARD: (
            "Combined standard uncertainty, %",
            f"SQRT({_without_spike(_MIE)}+{OTHER}^2)",
            output.standard,
            "two",
            "The routine components and any other sources, in quadrature (Equation A.24)",
        ),
        DEGREES: (
            "Degrees of freedom",
            widest,
            output.degrees_of_freedom,
            "right",
            "One less than the results of the laboratory series that scatters most",
        ),
        T: (
            "Student's t",
            f"TINV(1-{CONFIDENCE}/100,{DEGREES})",
            output.coverage_factor,
            "three",
            "Two-sided (Table A.1)",
        ),
        EXPANDED: (
            "The SOP's relative uncertainty, %",
            f"{T}*{STANDARD}",
            output.expanded,
            "two total",
            "It leaves out sampling and the systematic error, and does not hold near the detection limit",
        ),
        RECOVERY: (
            "Recovery, %",
            f"100*{recovery}",
            output.recovery,
            "two",
            "The routine recoveries multiplied",
        ),
        BIAS: ("Systematic error (bias), %", f"{RECOVERY}-100", output.bias, "two total", "Equation A.25"),
    }
    sheet.text("A17", "A routine sample", "section")
    for cell, (label, formula, value, style, remark) in lines.items():
        guarded = when(SOUND, formula)
        labelled(sheet, cell, label, f"{{{guarded}}}" if cell == DEGREES else guarded, value, style, remark)


def labelled(
    sheet: SheetWriter,
    cell: str,
    label: str,
    formula: str,
    value: float | str | None,
    style: str,
    remark: str,
) -> None:
    """Write a formula in column B, between its label and a remark."""
    sheet.text(cell.replace("B", "A"), label, "ruled total" if "total" in style else "ruled")
    sheet.formula(cell, formula, value, f"ruled {style}")
    sheet.text(cell.replace("B", "C"), remark, "muted indent")
