"""A table of samples' results, given back with the estimates in force applied to its rows."""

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
from uncalc.readers.samples import Sample, SampleTable, Stated
from uncalc.readers.table import Column
from uncalc.services.sample_results.apply import Applier
from uncalc.services.sample_results.outcomes import AppliedSample

ADDED = (
    *("Status", "Result with uncertainty", "Expanded uncertainty", "Interval from", "Interval to"),
    *("Confidence, %", "Coverage factor", "Corrected for bias", "Predicted true value"),
    *("Report number", "Field of testing"),
)
DECIDED = ("Decision", "Probability of not conforming, %", "Statement of conformity")
SAMPLING = ("Result with sampling uncertainty", "Sampling report number", "Remarks on sampling")
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.[0-9]{1,6})?")


@dataclass(frozen=True)
class Defaults:
    """The names, units and limits for rows that give none of their own."""

    analyte: str = ""
    matrix: str = ""
    technology: str = ""
    units: str = ""
    lower: Stated | None = None
    upper: Stated | None = None
    rule: Rule = "simple"
    exclusive: bool = False
    risk: float | None = None


class AppliedTable:
    def __init__(
        self, user: User, table: SampleTable, defaults: Defaults, *, with_sampling: bool = False
    ) -> None:
        self.table, self.defaults, self.with_sampling = table, defaults, with_sampling
        self._applier, self._blank = Applier(user, with_sampling=with_sampling), Sample(**vars(defaults))
        given = [limit for limit in (defaults.lower, defaults.upper) if limit]
        self.has_limits = bool(given) or any(block.has_limits for block in table.blocks)
        place = table.name
        analytes = {name or defaults.analyte for block in table.blocks for name in block.analyte.texts}
        if not len(table):
            raise InputError.at(place, "There are headings, but no results below them.")
        if not any(analytes):
            raise InputError.at(
                place, "No column names the analyte. Add one, or name the analyte in the form."
            )
        if given and len(set(map(name_key, analytes)) - {""}) > 1:
            raise InputError.at(
                place,
                "One limit cannot suit several analytes. Clear the limits in the form, and give each row its "
                'own, in columns headed "Upper limit" and "Lower limit".',
            )
        if (
            not all(limit.units for limit in given)
            and len({u for b in table.blocks for u in b.units_in_use()}) > 1
        ):
            raise InputError.at(
                place, "The results are in several units. Give the form's limits with theirs, as in 1.3 mg/L."
            )

    @property
    def headings(self) -> list[str]:
        optional = [*(DECIDED if self.has_limits else ()), *(SAMPLING if self.with_sampling else ())]
        return [*self.table.headings, *ADDED, *optional, "Remarks"]

    def sample(self, at: int) -> Sample:
        block, row = self.table.locate(at)
        return block.sample(row, self._blank)

    def outcome(self, at: int) -> AppliedSample:
        block, row = self.table.locate(at)
        if fault := block.fault[row]:
            return AppliedSample("not_applied", (fault,))
        return self._applier.apply(block.sample(row, self._blank))

    def rows(self) -> Iterator[list[Any]]:
        """Yield each row with what was added to it.

        Figures are Decimals, which keep their last zeros in a CSV file and are numbers in a workbook.
        """
        for at, cells in enumerate(self._given()):
            outcome = self.outcome(at)
            yield [
                *cells,
                *_added(outcome),
                *(_decided(outcome) if self.has_limits else []),
                *(_sampling(outcome.sampling) if self.with_sampling else []),
                outcome.remark,
            ]

    def _given(self) -> Iterator[list[Any]]:
        headings = self.table.headings
        for block in self.table.blocks:
            own = dict(zip(block.source.headings, block.source.columns, strict=True))
            columns = [own.get(heading, Column.filled("", len(block))) for heading in headings]
            cells = [(list(map(_as_given, column.texts)), column.codes) for column in columns]
            yield from ([texts[codes[at]] for texts, codes in cells] for at in range(len(block)))


def _as_given(text: str) -> Decimal | str:
    return Decimal(text) if _NUMBER.fullmatch(text) else text


def _added(outcome: AppliedSample) -> list[Any]:
    record = [outcome.estimate.number, outcome.estimate.record.title] if outcome.estimate else [None, None]
    if not (applied := outcome.applied) or not outcome.result:
        return [outcome.label, *[None] * 8, *record]
    return [
        outcome.label,
        outcome.result.text,
        *_figures(outcome.result),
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


def _sampling(outcome: AppliedSample | None) -> list[Any]:
    if outcome is None:
        return [None] * len(SAMPLING)
    remark = outcome.remark if outcome.result else f"{outcome.label}. {outcome.remark}".strip()
    return [outcome.result and outcome.result.text, outcome.estimate and outcome.estimate.number, remark]


def _decided(outcome: AppliedSample) -> list[Any]:
    if not (decision := outcome.decision):
        return [None] * len(DECIDED)
    probability: Decimal | str | None = None
    if (chance := decision.probability_outside) is not None:
        probability = (
            Decimal(fixed(chance)) if 0.1 <= chance <= 99.9 else probability_text(chance).removesuffix(" %")
        )
    return [OUTCOMES[decision.outcome], probability, decision.statement]
