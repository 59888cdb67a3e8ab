"""A table of samples' results, given back with the estimates in force applied to its rows."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from uncalc.errors import InputError
from uncalc.metrology.checks.decision import OUTCOMES, probability_text
from uncalc.metrology.documents import Interval, Rule
from uncalc.metrology.rounding import beside, fixed, plain, significant
from uncalc.models.accounts import User
from uncalc.names import name_key
from uncalc.readers import units
from uncalc.readers.samples import SampleTable
from uncalc.services.sample_results.apply import STATUSES, AppliedSample, Applier, Sample

ADDED = (
    *("Status", "Result with uncertainty", "Expanded uncertainty", "Interval from", "Interval to"),
    *("Confidence, %", "Coverage factor", "Corrected for bias", "Predicted true value"),
    *("Report number", "Field of testing"),
)
DECIDED = ("Decision", "Probability of not conforming, %", "Statement of conformity")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.[0-9]{1,6})?")


@dataclass(frozen=True)
class Defaults:
    """The names and limits for rows that give none of their own."""

    analyte: str = ""
    matrix: str = ""
    technology: str = ""
    lower: float | None = None
    upper: float | None = None
    rule: Rule = "simple"


class AppliedTable:
    def __init__(self, user: User, table: SampleTable, defaults: Defaults) -> None:
        self.table, self.defaults, self._applier = table, defaults, Applier(user)
        given = defaults.lower is not None or defaults.upper is not None
        self.has_limits = given or not table.source.roles.keys().isdisjoint({"lower", "upper"})
        place = table.source.table.place()
        if not len(table):
            raise InputError.at(place, "There are headings, but no results below them.")
        if not defaults.analyte and not any(table.analyte.texts):
            raise InputError.at(
                place, "No column names the analyte. Add one, or name the analyte in the form."
            )
        analytes = {name_key(name or defaults.analyte) for name in table.analyte.texts} - {""}
        if given and (len(analytes) > 1 or len(set(map(units.spelling, table.units.texts)) - {""}) > 1):
            raise InputError.at(
                place,
                "One limit cannot suit several analytes or units. Clear the limits in the form, and give "
                'each row its own, in columns headed "Upper limit" and "Lower limit".',
            )

    @property
    def headings(self) -> list[str]:
        return [*self.table.source.headings, *ADDED, *(DECIDED if self.has_limits else ()), "Remarks"]

    def outcome(self, at: int) -> AppliedSample:
        table, defaults = self.table, self.defaults
        if fault := table.fault[at]:
            return AppliedSample("not_applied", fault)
        if table.estimated[at] and not table.non_detect[at]:
            return AppliedSample("below_quantitation_limit", "It is qualified as an estimated value.")
        columns = (table.result, table.quantitation_limit, table.lower, table.upper, table.dilution_factor)
        result, quantitation_limit, lower, upper, dilution_factor = (
            None if math.isnan(column[at]) else float(column[at]) for column in columns
        )
        if lower is None and upper is None:
            lower, upper = defaults.lower, defaults.upper
        rule: Any = table.rule[at] or defaults.rule
        return self._applier.apply(
            Sample(
                table.analyte[at] or defaults.analyte, table.matrix[at] or defaults.matrix,
                table.technology[at] or defaults.technology, result, table.units[at],
                bool(table.non_detect[at]), quantitation_limit, lower, upper, rule, dilution_factor,
            )
        )  # fmt: skip

    def rows(self) -> Iterator[list[Any]]:
        """Yield each row with what was added to it.

        Figures are Decimals, which keep their last zeros in a CSV file and are numbers in a workbook.
        """
        cells = [(list(map(_as_given, column.texts)), column.codes) for column in self.table.source.columns]
        for at in range(len(self.table)):
            outcome = self.outcome(at)
            decided = _decided(outcome) if self.has_limits else []
            yield [*(texts[codes[at]] for texts, codes in cells), *_added(outcome), *decided, outcome.remark]


def _as_given(text: str) -> Decimal | str:
    return Decimal(text) if _NUMBER.fullmatch(text) else text


def _added(outcome: AppliedSample) -> list[Any]:
    record = [outcome.estimate.number, outcome.estimate.record.title] if outcome.estimate else [None, None]
    if not (applied := outcome.applied):
        return [STATUSES[outcome.status], *[None] * 8, *record]
    return [
        STATUSES[outcome.status],
        applied.result.text,
        *_figures(applied.result),
        outcome.confidence and Decimal(plain(outcome.confidence)),
        outcome.coverage_factor and Decimal(significant(outcome.coverage_factor, 3)),
        *(interval.text if interval else None for interval in (applied.corrected, applied.predicted)),
        *record,
    ]


def _figures(result: Interval) -> list[Decimal | None]:
    """Return an interval's figures, rounded.

    To the place of the uncertainty's second digit or, if the interval is lopsided, to three digits.
    """
    return [
        None
        if figure is None
        else Decimal(beside(figure, result.expanded) if result.expanded else significant(figure, 3))
        for figure in (result.expanded, result.low, result.high)
    ]


def _decided(outcome: AppliedSample) -> list[Any]:
    if not outcome.applied or not (decision := outcome.applied.decision):
        return [None] * len(DECIDED)
    probability: Decimal | str | None = None
    if (chance := decision.probability_outside) is not None:
        probability = (
            Decimal(fixed(chance)) if 0.1 <= chance <= 99.9 else probability_text(chance).removesuffix(" %")
        )
    return [OUTCOMES[decision.outcome], probability, decision.statement]
