"""The first sheet: the QC results, under each series' summary."""

from dataclasses import dataclass

from uncalc.methods.nested.calculation import TERMS, NestedInput
from uncalc.methods.nested.calculation.documents import SeriesInput
from uncalc.methods.nested.calculation.series import key_of, summarise_all
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY, MIN_RESULTS, SERIES
from uncalc.methods.nested.workbook.forms import FIRST_ROW, Block, Formulas, width
from uncalc.metrology.statistics import grubbs_critical
from uncalc.reports.workbooks.sheet import SheetWriter, WorkbookContent, WorkbookWriter, when

SPARE_ROWS = 100
_SPARE_ROWS_PRINTED = 10

STATISTIC, RISK = "$B$5", "$B$6"
NAME, TERM, N, SD, BIAS, RECOVERY, SOP_SD, POOLED_SD, GRUBBS, OUTLIERS, STATUS = range(8, 19)
_LABELS = {
    N: "Number of results or pairs",
    SD: "Standard deviation, %",
    BIAS: "Bias, %",
    RECOVERY: "Recovery, %",
    SOP_SD: "Duplicates: SOP's statistic, %",
    POOLED_SD: "Duplicates: pooled statistic, %",
    GRUBBS: "Grubbs's critical value",
    OUTLIERS: "Outliers (marked, and kept)",
    STATUS: "In the estimate",
}
USED, FAULTY = "Used", "Check it"
_UNUSED = {"absent": "No results", "all_zero": "All zero", "too_few": "Too few"}
_STATISTICS = {"spreadsheet": "SOP", "pooled": "Pooled"}


@dataclass(frozen=True)
class DataSheet:
    sheet: SheetWriter
    blocks: dict[str, Block]
    formulas: dict[str, Formulas]

    def of(self, series: str, row: int) -> str:
        return self.sheet.at(self.blocks[series].figure(row))

    def row(self, row: int) -> str:
        return self.sheet.at(f"B{row}:{self.sheet.last_column}{row}")


def add_data(book: WorkbookWriter, copy: WorkbookContent, title: str) -> DataSheet:
    given: NestedInput = copy.evaluation.input
    summaries = summarise_all(given)
    series = {name: given.series.get(key_of(given, name), SeriesInput()) for name in SERIES}
    widths = [15 if width(each) == 1 else 14 for each in series.values() for _ in range(width(each))]
    sheet = book.sheet(title, [30, *widths])
    sheet.begin("Nested QC approach, page 1: data", copy)
    _settings(sheet, given)

    longest = max(len(summary.deviations) for summary in summaries.values())
    last_row = FIRST_ROW + longest + SPARE_ROWS - 1
    sheet.cells.print_area(0, 0, FIRST_ROW + longest + _SPARE_ROWS_PRINTED - 2, len(widths))
    if len(widths) > 11:
        sheet.cells.set_landscape()
    sheet.cells.set_row(FIRST_ROW - 2, 30)
    sheet.text(f"A{NAME}", "Series", "heading")
    sheet.text(f"A{FIRST_ROW - 1}", "Result", "heading right")
    for row, label in _LABELS.items():
        sheet.text(f"A{row}", label, "ruled")
    for row in range(FIRST_ROW, last_row + 1):
        sheet.number(f"A{row}", row - FIRST_ROW + 1, "muted")

    data, start = DataSheet(sheet, {}, {}), 1
    for name, each in series.items():
        block = data.blocks[name] = Block(sheet, name, each, summaries[name], start, last_row)
        data.formulas[name] = block.write()
        _summary(block, data.formulas[name], given.duplicate_statistic == "pooled")
        _outliers(block, data.formulas[name], given.grubbs_risk)
        start += width(each)
    return data


def _settings(sheet: SheetWriter, given: NestedInput) -> None:
    excluded = (
        f" Excluded results ({len(given.exclusions)}) are listed on page 3." if given.exclusions else ""
    )
    sheet.paragraph(
        4,
        "Type in the yellow cells, and the rest follows. To add a result, use the next empty row; to leave "
        f"one out, clear it. A series needs {MIN_RESULTS} results to be used.{excluded}",
    )
    sheet.text("A5", "Statistic for duplicates")
    sheet.text("B5", _STATISTICS[given.duplicate_statistic], "input right")
    sheet.cells.data_validation("B5", {"validate": "list", "source": list(_STATISTICS.values())})
    sheet.text("A6", "Risk of Grubbs's test, %")
    sheet.number("B6", given.grubbs_risk, "input")
    sheet.allow("B6", 0.001, 50)


def _summary(block: Block, formulas: Formulas, pooled: bool) -> None:
    sheet, name, summary = block.sheet, block.name, block.summary
    n, status = block.figure(N), block.figure(STATUS)
    sheet.text(block.across(NAME), name, "heading right")
    sheet.text(block.across(TERM), TERMS[name].short, "muted right")
    for row in _LABELS:
        for offset in range(width(block.given)):
            sheet.number(f"{block.column(offset)}{row}", None, "ruled")

    shown: dict[int, float | None] = {}

    def put(row: int, fewest: int, formula: str, value: float | None, array: bool = False) -> None:
        shown[row] = 0 if summary.unused == "all_zero" and summary.n >= fewest else value
        guarded = when(f'AND({n}>={fewest},{status}<>"{FAULTY}")', formula)
        sheet.formula(block.figure(row), f"{{{guarded}}}" if array else guarded, shown[row], "ruled two")

    sheet.formula(n, formulas.n, summary.n, "ruled")
    if formulas.pooled:
        put(SOP_SD, 2, formulas.sd, summary.spreadsheet_sd, array=not formulas.pairs)
        put(POOLED_SD, 1, formulas.pooled, summary.pooled_sd)
        chosen = f'IF({STATISTIC}="Pooled",{block.figure(POOLED_SD)},{block.figure(SOP_SD)})'
        sheet.formula(block.figure(SD), chosen, shown[POOLED_SD if pooled else SOP_SD], "ruled two")
    else:
        put(SD, 2 if formulas.values else 1, formulas.sd, summary.sd)
    if formulas.bias:
        put(BIAS, 1, formulas.bias, summary.bias)
        put(RECOVERY, 1, f"100+{block.figure(BIAS)}", summary.recovery)

    use = f'IF({n}<{MIN_RESULTS},"{_UNUSED["too_few"]}","{USED}")'
    if name in DUPLICATES:
        use = f'IF(SUMSQ({formulas.values or formulas.sd})=0,"{_UNUSED["all_zero"]}",{use})'
    sheet.formula(
        status,
        f'IF({formulas.faulty},"{FAULTY}",IF({n}=0,"{_UNUSED["absent"]}",{use}))',
        _UNUSED[summary.unused] if summary.unused else USED,
        "total right",
    )
    sheet.highlight(status, f'{status}="{FAULTY}"')


def _outliers(block: Block, formulas: Formulas, risk: float) -> None:
    """One pass of Grubbs's test (CCIL Equation 5)."""
    if block.name not in LABORATORY or not (values := formulas.values):
        return
    sheet, summary = block.sheet, block.summary
    n, sd, critical = (block.figure(row) for row in (N, SD, GRUBBS))
    tested = summary.n >= 3 and bool(summary.sd)
    sheet.formula(
        critical,
        when(f"AND({n}>2,N({sd})>0)", f"({n}-1)/SQRT({n})/SQRT(1+({n}-2)/TINV(2*{RISK}/100/{n},{n}-2)^2)"),
        grubbs_critical(summary.n, risk) if tested else None,
        "ruled two",
    )
    above, below = (f"({values}{side}AVERAGE({values}){sign}{critical}*{sd})" for side, sign in (">+", "<-"))
    flagged = f"SUMPRODUCT(ISNUMBER({values})*({above}+{below}))"
    sheet.formula(
        block.figure(OUTLIERS),
        when(f"ISNUMBER({critical})", flagged),
        len(summary.outliers or ()) if tested else None,
        "ruled right",
    )
    cells = values.replace("$", "")
    first = cells.partition(":")[0]
    sheet.highlight(cells, f"AND(ISNUMBER({first}),ABS({first}-AVERAGE({values}))>{critical}*{sd})")
