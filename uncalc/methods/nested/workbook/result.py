"""The third sheet: a sample's intervals, the partitioning, and the results that were excluded."""

from collections.abc import Sequence
from typing import Any

from uncalc.methods.nested.calculation import NestedOutput
from uncalc.methods.nested.workbook import bias_inclusive as inclusive
from uncalc.methods.nested.workbook import components as page_two
from uncalc.metrology.documents import Exclusion, Interval
from uncalc.reports import phrases
from uncalc.reports.workbooks.sheet import ACCENT, DASH, SheetWriter, WorkbookContent, WorkbookWriter, when

RESULT, UNITS, HALF_WIDTH = "$B$5", "$B$6", "$B$13"
_WITH_UNITS = f'&IF({UNITS}="",""," "&{UNITS})'
_UNBOUNDED = "No limit"
_EXCLUSIONS_ROW = 34


def add_result(book: WorkbookWriter, copy: WorkbookContent, title: str, components: SheetWriter) -> None:
    output: NestedOutput = copy.evaluation.output
    sheet = book.sheet(title, [34, 13, 13, 13, 13, 28])
    sheet.begin("Nested QC approach, page 3: a sample's result", copy)
    sheet.formula(f"A4:{sheet.last_column}4", components.at(page_two.PROBLEM), "", "warning")
    sheet.text("A5", "The sample's result")
    sheet.number(RESULT, output.result.value if output.result else None, "input")
    sheet.allow(RESULT)
    sheet.text("A6", "Its units")
    sheet.text(UNITS, output.units or "", "input text right")
    sheet.headings(
        8, ["", "Value", "Expanded uncertainty", "Lower end", "Upper end", "Rounded"], range(1, 5), 2
    )
    confidence = components.at(page_two.CONFIDENCE)
    sheet.formula(
        "A8", f'"At "&{confidence}&" % confidence"', f"At {output.confidence:g} % confidence", "heading"
    )

    given = f"AND(ISNUMBER({RESULT}),{components.at(page_two.SOUND)})"
    expanded = components.at(page_two.EXPANDED)
    corrected = f"{RESULT}/({components.at(page_two.RECOVERY)}/100)"
    _symmetric(sheet, 9, "As measured (Equation A.26)", when(given, RESULT), expanded, output.result)
    _symmetric(
        sheet, 10, "Corrected for bias (Equation A.27)", when(given, corrected), expanded, output.corrected
    )
    _half_width(sheet, components, output)
    _predicted(sheet, output)
    _bias_inclusive(sheet, components, output)
    sheet.paragraph(
        14,
        "The predicted interval holds the true contents that could give this result, if spikes behave as the "
        "native analyte does. It runs from the corrected result over 1 + h to the same over 1 − h, where h = "
        "t × sd / recovery × √(1 + 1/n) of MIS, or without it of LCS, with any other sources.",
    )
    _chart(sheet, components)
    _exclusions(sheet, copy.evaluation.input.exclusions)


def _decimals(uncertainty: str) -> str:
    """Return the decimals of an uncertainty's second significant digit, after any carry (GUM 7.2.6)."""
    return f"1-INT(LOG10(ROUND({uncertainty},1-INT(LOG10({uncertainty}))))+1E-9)"


def _rounded(cell: str, uncertainty: str) -> str:
    return f"FIXED({cell},{_decimals(uncertainty)},TRUE)"


def _symmetric(
    sheet: SheetWriter, row: int, label: str, value: str, percent: str, found: Interval | None
) -> None:
    """Write an interval that is symmetric about its value.

    An uncertainty of zero gives no interval, since it would claim exactness.
    """
    wide = found if phrases.has_width(found) else None
    has_width = f"ISNUMBER(C{row})"
    sheet.text(f"A{row}", label, "ruled")
    sheet.formula(f"B{row}", value, found.value if found else None, "ruled any")
    width = when(f"N(B{row})*N({percent})<>0", f"ABS(B{row})*{percent}/100")
    sheet.formula(f"C{row}", width, wide.expanded if wide else None, "ruled any")
    sheet.formula(f"D{row}", when(has_width, f"B{row}-C{row}"), wide.low if wide else None, "ruled any")
    sheet.formula(f"E{row}", when(has_width, f"B{row}+C{row}"), wide.high if wide else None, "ruled any")
    text = f'{_rounded(f"B{row}", f"C{row}")}&" ± "&{_rounded(f"C{row}", f"C{row}")}{_WITH_UNITS}'
    sheet.formula(f"F{row}", when(has_width, text), wide.text if wide else None, "ruled total indent")


def _half_width(sheet: SheetWriter, components: SheetWriter, output: NestedOutput) -> None:
    def of(component: str) -> str:
        row = page_two.ROWS[component]
        n, sd = components.at(f"C{row}"), components.at(f"D{row}")
        # The recoveries down to a component multiply to that of its series.
        recoveries = components.at(f"G{page_two.ROWS['IME']}:G{row}")
        recovery = f"(100*PRODUCT({recoveries})/100^COUNT({recoveries}))"
        spread = f"SQRT(({sd}/{recovery})^2*(1+1/{n})+({components.at(page_two.OTHER)}/100)^2)"
        return f"TINV(1-{components.at(page_two.CONFIDENCE)}/100,{n}-1)*{spread}"

    has_spikes = "ISNUMBER({})".format(components.at(f"C{page_two.ROWS['MIE']}"))
    formula = when(components.at(page_two.SOUND), f"IF({has_spikes},{of('MIE')},{of('PME')})")
    sheet.text("A13", "The predicted interval's half-width, h", "muted")
    sheet.formula(HALF_WIDTH, formula, output.prediction.h, "muted three")


def _predicted(sheet: SheetWriter, output: NestedOutput) -> None:
    found = output.predicted if output.prediction.h else None
    h, exists, step = HALF_WIDTH, "ISNUMBER(B11)", f"D11*MIN({HALF_WIDTH},1)"
    sheet.text("A11", "Predicted (not in the SOP)", "ruled")
    sheet.formula("B11", when(f"AND(N(B10)>0,N({h})>0)", "B10"), found.value if found else None, "ruled any")
    sheet.text("C11", DASH, "ruled any")
    sheet.formula("D11", when(exists, f"B11/(1+{h})"), found.low if found else None, "ruled any")
    high = when(exists, f'IF({h}<1,B11/(1-{h}),"{_UNBOUNDED}")')
    sheet.formula("E11", high, (found.high or _UNBOUNDED) if found else None, "ruled any")
    rest = f'IF({h}<1," to "&{_rounded("E11", step)}{_WITH_UNITS},""{_WITH_UNITS}&" or more")'
    sheet.formula(
        "F11",
        when(exists, f"{_rounded('D11', step)}&{rest}"),
        phrases.span_of(found, output.units) if found else None,
        "ruled total indent",
    )


def _bias_inclusive(sheet: SheetWriter, components: SheetWriter, output: NestedOutput) -> None:
    """Write the bias-inclusive interval, and above the table whichever is reported."""
    found = output.bias_inclusive.result if output.bias_inclusive else None
    wide = found if phrases.has_width(found) else None
    width, recovery, spread, days, choice, confidence = map(
        components.at,
        (
            inclusive.WIDTH,
            inclusive.RECOVERY,
            inclusive.SPREAD,
            inclusive.DAYS,
            inclusive.CHOICE,
            page_two.CONFIDENCE,
        ),
    )
    arm = f"TINV(1-{confidence}/100,{days}-1)*{spread}"
    exists = f"AND(ISNUMBER(B9),ISNUMBER({spread}),IF(ISNUMBER({width}),N(B9)<>0,N(B9)>0))"
    step = f"MIN(100*B12/{recovery}-D12,D12)"
    high = f'IF({recovery}>{arm},100*B12/({recovery}-{arm}),"{_UNBOUNDED}")'
    rest = f'IF(ISNUMBER(E12)," to "&{_rounded("E12", step)}," or more")'
    lopsided = f'{_rounded("B12", f"MIN({step},B12)")}&" ("&{_rounded("D12", step)}&{rest}&")"'
    symmetric = f'{_rounded("B12", "C12")}&" ± "&{_rounded("C12", "C12")}'
    sheet.text("A12", "Bias-inclusive (not in the SOP)", "ruled")
    sheet.formula("B12", when(exists, "B9"), wide.value if wide else None, "ruled any")
    formulas: dict[str, tuple[str, Any]] = {
        "C12": (when(f"ISNUMBER({width})", f"ABS(B12)*{width}/100"), wide and wide.expanded),
        "D12": (f"IF(ISNUMBER(C12),B12-C12,100*B12/({recovery}+{arm}))", wide and wide.low),
        "E12": (
            f"IF(ISNUMBER(C12),B12+C12,{high})",
            wide and (_UNBOUNDED if wide.high is None else wide.high),
        ),
        "F12": (f"IF(ISNUMBER(C12),{symmetric},{lopsided}){_WITH_UNITS}", wide and wide.text),
    }
    for cell, (formula, value) in formulas.items():
        style = "ruled total indent" if cell == "F12" else "ruled any"
        sheet.formula(cell, when("ISNUMBER(B12)", formula), value, style)
    reported = output.reported.result
    sheet.text("A7", "Report this", "total")
    sheet.formula(
        "B7:F7",
        f'IF(AND({choice}="Bias-inclusive",ISNUMBER({spread})),F12,F9)',
        reported.text if reported and phrases.has_width(reported) else None,
        "total indent",
    )


def _chart(sheet: SheetWriter, components: SheetWriter) -> None:
    first, last = min(page_two.ROWS.values()) - 1, max(page_two.ROWS.values()) - 1
    chart = sheet.book.file.add_chart({"type": "bar"})
    chart.add_series(
        {
            "categories": [components.name, first, 0, last, 0],
            "values": [components.name, first, 5, last, 5],
            "fill": {"color": ACCENT},
            "gap": 60,
        }
    )
    font = {"name": "Arial", "size": 9, "bold": False}
    grid = {"visible": True, "line": {"color": "#D8E0E3"}}
    chart.set_title({"none": True})
    chart.set_legend({"none": True})
    chart.set_x_axis(
        {
            "name": "Standard uncertainty, %",
            "name_font": font,
            "num_font": font,
            "major_gridlines": grid,
            "min": 0,
        }
        | {"num_format": "General"}
    )
    chart.set_y_axis({"reverse": True, "num_font": font, "crossing": "max"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 760, "height": 290})
    sheet.text("A16", "Partitioning of uncertainty", "section")
    sheet.cells.insert_chart("A17", chart, {"description": "A bar for each component on page 2"})


def _exclusions(sheet: SheetWriter, exclusions: Sequence[Exclusion]) -> None:
    if not exclusions:
        return
    sheet.text(f"A{_EXCLUSIONS_ROW}", "Excluded and undetected results, which are not on page 1", "section")
    for row, each in enumerate(exclusions, _EXCLUSIONS_ROW + 1):
        place = each.series if each.row is None else f"{each.series}, row {each.row} as entered"
        place = ", ".join(filter(None, (place, each.sample, each.date)))
        sheet.paragraph(row, f"{place}: {' and '.join(each.values)}. Reason: {each.reason}", "ruled")
