"""Each form of series: its cells on the first sheet, and the formulas that summarise them."""

from collections.abc import Sequence
from dataclasses import dataclass

from uncalc.methods.nested.calculation.documents import SeriesInput, SeriesSummary
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY
from uncalc.reports.workbooks.sheet import DASH, SheetWriter, column_name

FIRST_ROW = 21
_SHEET_END = 1_048_576


@dataclass(frozen=True)
class Formulas:
    n: str
    sd: str
    """For duplicates, the SOP's statistic."""
    faulty: str
    """True if anything entered is left out of the figures, or is impossible."""
    bias: str = ""
    pooled: str = ""
    values: str = ""
    """The cells that hold one value for each result. Empty for summary figures."""
    pairs: str = ""
    """The cells that hold duplicates' own results."""


def width(given: SeriesInput) -> int:
    if given.pairs is not None or given.reference is not None:
        return 3
    return 1 if given.n is None else 2


@dataclass(frozen=True)
class Block:
    """The columns of one series."""

    sheet: SheetWriter
    name: str
    given: SeriesInput
    summary: SeriesSummary
    start: int
    last_row: int

    def column(self, offset: int = 0) -> str:
        return column_name(self.start + offset)

    def across(self, row: int) -> str:
        return f"{self.column()}{row}:{self.column(width(self.given) - 1)}{row}"

    def figure(self, row: int) -> str:
        """Return the cell of one of the summary's rows."""
        return f"${self.column(width(self.given) - 1)}${row}"

    def write(self) -> Formulas:
        given = self.given
        if given.n is not None:
            return self._figures()
        if given.pairs is not None:
            return self._pairs(given.pairs)
        if given.reference is not None:
            return self._measured_and_true(given.measured or [], given.reference)
        if self.name == "SFS":
            return self._site(given.measured or [])
        if self.name in DUPLICATES:
            return self._differences(given.deviations or [])
        if given.recoveries is not None:
            return self._of_deviations(self._typed(["Recovery, %"], [given.recoveries]), less="-100")
        return self._of_deviations(self._typed(["Deviation, %"], [given.deviations or []]))

    def _cells(self, first: int = 0, last: int | None = None, end: int | None = None) -> str:
        return f"${self.column(first)}${FIRST_ROW}:${self.column(last or first)}${end or self.last_row}"

    def _typed(self, headings: Sequence[str], columns: Sequence[Sequence[float]]) -> str:
        for offset, (heading, values) in enumerate(zip(headings, columns, strict=True)):
            column = self.column(offset)
            self.sheet.text(f"{column}{FIRST_ROW - 1}", f"{self.name}\n{heading}", "heading right")
            for index, row in enumerate(range(FIRST_ROW, self.last_row + 1)):
                self.sheet.number(f"{column}{row}", values[index] if index < len(values) else None, "input")
        cells = self._cells(0, len(columns) - 1)
        self.sheet.allow(cells)
        return cells

    def _calculated(self, heading: str, formula: str) -> str:
        """Return a third column, from the first ({a}) and the second ({b})."""
        a, b, column = map(self.column, range(3))
        self.sheet.text(f"{column}{FIRST_ROW - 1}", f"{self.name}\n{heading}", "heading right")
        values = self.summary.deviations
        for index, row in enumerate(range(FIRST_ROW, self.last_row + 1)):
            self.sheet.formula(
                f"{column}{row}",
                f'IF(COUNT({a}{row}:{b}{row})<2,"",{formula.format(a=f"{a}{row}", b=f"{b}{row}")})',
                values[index] if index < len(values) else "",
                "ruled two",
            )
        return self._cells(2)

    def _left_out(self, values: str, columns: int = 1) -> str:
        """Return text, half a pair, an impossible pair, or a result below the last row that has formulas."""
        everything = self._cells(0, columns - 1, _SHEET_END)
        return f"COUNTA({everything})<>{'2*' if columns == 2 else ''}COUNT({values})"

    def _of_deviations(self, values: str, less: str = "", columns: int = 1) -> Formulas:
        """Return the formulas of the bias and standard deviation (SOP Equations A.6 and A.8)."""
        return Formulas(
            n=f"COUNT({values})",
            sd=_scatter(f"STDEV({values})"),
            bias=f"AVERAGE({values}){less}",
            faulty=self._left_out(values, columns),
            values=values,
        )

    def _measured_and_true(self, measured: list[float], reference: float | list[float]) -> Formulas:
        """Give the percent deviations from the true values (SOP Equation A.5.1)."""
        true = reference if isinstance(reference, list) else [reference] * len(measured)
        self._typed(["Measured", "True"], [measured, true])
        values = self._calculated("Deviation, %", f'IF({{b}}>0,100*({{a}}-{{b}})/{{b}},"{DASH}")')
        return self._of_deviations(values, columns=2)

    def _differences(self, differences: list[float]) -> Formulas:
        values = self._typed(["Difference, %"], [differences])
        return Formulas(
            n=f"COUNT({values})",
            sd=_scatter(f'STDEV(IF(ISNUMBER({values}),ABS({values}),""))'),
            pooled=_pooled(values),
            faulty=self._left_out(values),
            values=values,
        )

    def _pairs(self, pairs: list[tuple[float, float]]) -> Formulas:
        """Give the pairs' relative percent differences.

        SOP Equation A.5.2. Pairs of zeros pass only if all are zero, which means not measured.
        """
        typed = self._typed(["First result", "Second result"], [[a for a, _ in pairs], [b for _, b in pairs]])
        values = self._calculated(
            "Difference, %",
            f'IF({{a}}+{{b}}>0,200*ABS({{a}}-{{b}})/({{a}}+{{b}}),IF(SUMSQ({typed})=0,0,"{DASH}"))',
        )
        return Formulas(
            n=f"COUNT({values})",
            sd=_scatter(f"STDEV({values})"),
            pooled=_pooled(values),
            faulty=self._left_out(values, 2),
            values=values,
            pairs=typed,
        )

    def _site(self, measured: list[float]) -> Formulas:
        values = self._typed(["Result"], [measured])
        impossible = f"AND(COUNT({values})>0,SUM({values})<=0)"
        return Formulas(
            n=f"COUNT({values})",
            sd=_scatter(f"100*STDEV({values})/AVERAGE({values})"),
            faulty=f"OR({self._left_out(values)},{impossible})",
            values=values,
        )

    def _figures(self) -> Formulas:
        given = self.given
        figures: dict[str, float | None] = {"Number": given.n}
        if given.limits:
            figures |= {"Lower, %": given.limits[0], "Upper, %": given.limits[1]}
        else:
            figures |= {"Std. dev., %": given.sd}
            figures |= {"Bias, %": given.bias or 0} if self.name in LABORATORY else {}
        heading = "3-sigma control limits" if given.limits else "Summary figures"
        self.sheet.text(self.across(FIRST_ROW - 1), f"{self.name}\n{heading}", "heading right")
        cells = []
        for row, (label, value) in enumerate(figures.items(), FIRST_ROW):
            cells.append(f"{self.column(1)}{row}")
            self.sheet.text(f"{self.column()}{row}", label, "right")
            self.sheet.number(cells[-1], value, "input")
        self.sheet.allow(f"{cells[0]}:{cells[-1]}")
        n, second, third = cells[0], cells[1], cells[-1]
        impossible = f"{second}>={third}" if given.limits else f"{second}<0"
        faulty = f"IF(COUNT({n}:{third})<{len(cells)},TRUE,OR({n}<0,{n}<>INT({n}),{impossible}))"
        if given.limits:
            return Formulas(f"N({n})", f"({third}-{second})/6", faulty, bias=f"({second}+{third})/2-100")
        return Formulas(f"N({n})", second, faulty, bias=third if self.name in LABORATORY else "")


def _scatter(sd: str) -> str:
    """Return the formula of a standard deviation.

    What binary fractions leave behind of equal values is not scatter.
    """
    return f"IF({sd}>1E-11,{sd},0)"


def _pooled(differences: str) -> str:
    """Return the guidance's Equation E.13."""
    return f"SQRT(SUMSQ({differences})/(2*COUNT({differences})))"
