"""The second sheet's bias-inclusive figure, solved and checked with T.DIST, and the figure to report."""

from uncalc.methods.nested.calculation import NestedInput, NestedOutput
from uncalc.methods.nested.calculation.bias_inclusive import holds
from uncalc.methods.nested.calculation.terms import MIN_DAYS
from uncalc.methods.nested.workbook import data as page_one
from uncalc.methods.nested.workbook.components import CONFIDENCE, EXPANDED, OTHER, SOUND, labelled
from uncalc.methods.nested.workbook.data import DataSheet
from uncalc.reports.workbooks.sheet import DASH, SheetWriter, when

CHOICE = "$B$6"
GIVEN_DAYS = {"LCS": "$B$26", "MIS": "$B$27"}
SERIES, DAYS, RECOVERY, SD, SPREAD, WIDTH, HOLDS, SOP_HOLDS, REPORTED = (f"$B${row}" for row in range(28, 37))
EXISTS = f"ISNUMBER({SPREAD})"
IS_REPORTED = f'AND({CHOICE}="Bias-inclusive",{EXISTS})'
_CHOICES = {"sop": "SOP", "bias_inclusive": "Bias-inclusive"}
_HALVINGS = 44
_FIRST_HALVING = 8


def add_bias_inclusive(sheet: SheetWriter, data: DataSheet, given: NestedInput, output: NestedOutput) -> None:
    sheet.text("A6", "Figure to report")
    sheet.text(f"{CHOICE}:C6", _CHOICES[given.report], "input right")
    sheet.cells.data_validation("B6", {"validate": "list", "source": list(_CHOICES.values())})
    sheet.text("A25", "The bias-inclusive figure (not in the SOP)", "section")
    for name, cell in GIVEN_DAYS.items():
        series = given.series.get(name)
        known = series is not None and bool(series.days or series.dates)
        sheet.text(cell.replace("B", "A"), f"Days on which {name} was analysed", "ruled")
        sheet.number(cell, output.series[name].days if known else None, "input")
        sheet.allow(cell, 1)
        remark = "Change it if you add results. If it is empty, each result counts as a day"
        sheet.text(cell.replace("B", "C"), remark, "muted indent")
    for cell, line in _lines(data, output, _solution(sheet, output)).items():
        labelled(sheet, cell, *line)


def _lines(
    data: DataSheet, output: NestedOutput, solution: str
) -> dict[str, tuple[str, str, float | str | None, str, str]]:
    """Return, for each cell, its label, formula, value, style and remark."""
    figure = output.bias_inclusive
    found = figure.model_dump() if figure else {}
    days = {name: f"MIN({cell},{data.of(name, page_one.N)})" for name, cell in GIVEN_DAYS.items()}
    used = {name: f'{data.of(name, page_one.STATUS)}="{page_one.USED}"' for name in GIVEN_DAYS}

    def of(name: str, row: int) -> str:
        return f"N({data.of(name, row)})"

    def scatter(name: str) -> str:
        return f"MAX({of(name, page_one.SD)},IF({used['LCS']},{of('LCS', page_one.SD)},0))"

    def if_sound(name: str) -> str:
        return when(f"AND({of(name, page_one.RECOVERY)}>0,{scatter(name)}>0)", f'"{name}"')

    def chosen(formulas: dict[str, str]) -> str:
        return when(f'{SERIES}<>"{DASH}"', f'IF({SERIES}="MIS",{formulas["MIS"]},{formulas["LCS"]})')

    control = when(f"AND(NOT({used['MIS']}),{days['LCS']}>={MIN_DAYS})", if_sound("LCS"))
    return {
        SERIES: (
            "It rests on",
            when(SOUND, f"IF({days['MIS']}>={MIN_DAYS},{if_sound('MIS')},{control})"),
            found.get("series"),
            "right",
            f"MIS, if it was analysed on {MIN_DAYS} days or more; LCS only where MIS is not in use",
        ),
        DAYS: ("Days, m", chosen(days), found.get("days"), "right", "A spike and its duplicate are one day"),
        RECOVERY: (
            "Recovery, R, %",
            chosen({name: of(name, page_one.RECOVERY) for name in GIVEN_DAYS}),
            found.get("recovery"),
            "two",
            "That series' own, with spike preparation left in",
        ),
        SD: (
            "Standard deviation, s, %",
            chosen({name: scatter(name) for name in GIVEN_DAYS}),
            found.get("sd"),
            "two",
            "That series' own, but not under that of the control samples",
        ),
        SPREAD: (
            "Spread of one more recovery, p, %",
            when(f"ISNUMBER({SD})", f"SQRT({SD}^2*(1+1/{DAYS})+({RECOVERY}*{OTHER}/100)^2)"),
            found.get("prediction_sd"),
            "two",
            "s × √(1 + 1/m), with any other sources",
        ),
        WIDTH: (
            "Bias-inclusive uncertainty, U, %",
            when(f"ISNUMBER({solution})", f"100*{solution}"),
            found.get("expanded"),
            "two total",
            "The U whose interval holds as often as stated. A dash if that takes 100 % or more",
        ),
        HOLDS: (
            "Check: ± U holds the true value, %",
            when(f"ISNUMBER({WIDTH})", f"100*({_holds(f'{WIDTH}/100')})"),
            output.confidence if found.get("expanded") else None,
            "two",
            "F((1/(1 − U) − R)/p) − F((1/(1 + U) − R)/p), where F is T.DIST at m − 1 degrees of freedom",
        ),
        SOP_HOLDS: (
            "The SOP's figure would hold, %",
            when(EXISTS, f"100*({_holds(f'{EXPANDED}/100')})"),
            found.get("sop_holds"),
            "two",
            "The same formula, at the SOP's relative uncertainty",
        ),
        REPORTED: (
            "Reported uncertainty, %",
            f"IF({IS_REPORTED},{WIDTH},{EXPANDED})",
            output.reported.expanded,
            "two total",
            "As chosen above. The SOP's stands in where there is no bias-inclusive figure",
        ),
    }


def _holds(fraction: str) -> str:
    """Return the formula of the chance that C ± U·C holds the true value."""

    def below(sign: str) -> str:
        return f"_xlfn.T.DIST((100/(1{sign}{fraction})-{RECOVERY})/{SPREAD},{DAYS}-1,TRUE)"

    return f"IF({fraction}<1,{below('-')},1)-{below('+')}"


def _solution(sheet: SheetWriter, output: NestedOutput) -> str:
    """Write the search for U, beside what is printed, and return its last cell. It needs no Goal Seek."""
    figure = output.bias_inclusive
    sheet.cells.set_column("L:L", 24)
    sheet.text(f"L{_FIRST_HALVING - 1}", "Finding U, by halving the step", "heading right")
    guess = 0.5 if figure and figure.expanded else None
    possible = f"IF({EXISTS},100*({_holds('1')})>{CONFIDENCE},FALSE)"
    sheet.formula(f"L{_FIRST_HALVING}", when(possible, "0.5"), guess, "muted right")
    for step in range(2, _HALVINGS + 1):
        above = f"L{_FIRST_HALVING + step - 2}"
        if figure and guess:
            model = figure.recovery / 100, figure.prediction_sd / 100, figure.days - 1
            guess += (1 if 100 * holds(guess, *model) < output.confidence else -1) / 2**step
        formula = f"{above}+IF(100*({_holds(above)})<{CONFIDENCE},1,-1)/2^{step}"
        sheet.formula(
            f"L{_FIRST_HALVING + step - 1}", when(f"ISNUMBER({above})", formula), guess, "muted right"
        )
    return f"L{_FIRST_HALVING + _HALVINGS - 1}"
