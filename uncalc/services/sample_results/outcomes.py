"""What one estimate gives one sample's result."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from uncalc.errors import InputError
from uncalc.metrology.checks.decision import check_limit, decide_without_uncertainty, limit_broken
from uncalc.metrology.documents import AppliedResult, Decision, Interval, Limit, Notice
from uncalc.metrology.evaluation import Evaluation, apply
from uncalc.metrology.intervals import without_residue
from uncalc.metrology.ranges import OutsideRangesError
from uncalc.metrology.rounding import plain, with_units
from uncalc.models.estimates import Estimate
from uncalc.quantities import Quantity, QuantityError
from uncalc.quantities import units as unit_rules
from uncalc.readers.samples import Sample
from uncalc.reports.flags import Flag, by_level, flags_of

SampleStatus = Literal[
    "applied", "non_detect", "below_quantitation_limit", "no_estimate", "wrong_units", "not_applied"
]
STATUSES: dict[SampleStatus, str] = {
    "applied": "Applied",
    "non_detect": "Not detected",
    "below_quantitation_limit": "Below the quantitation limit",
    "no_estimate": "No estimate in force",
    "wrong_units": "Units do not fit",
    "not_applied": "Not applied",
}
OUTSIDE_RANGE = "Outside the estimate's range"
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
# With one of these notices, a result gets no figure.
_REFUSING = ("outside_range", "not_a_ratio_scale", "no_scatter", "zero_result")


@dataclass(frozen=True)
class EstimateInForce:
    """An estimate with all that its user should know of it."""

    estimate: Estimate
    evaluation: Evaluation[Any, Any]
    since_approval: list[Notice]
    at_approval: list[Notice]

    @cached_property
    def warnings(self) -> list[Notice]:
        return [*self.since_approval, *self.at_approval]

    @cached_property
    def flags(self) -> list[Flag]:
        """The warnings with their names, the serious ones first."""
        return by_level(flags_of(self.warnings))

    @cached_property
    def remark(self) -> str:
        """The warnings as they stand on every row. Of those in its report, the first sentence will do."""
        in_short = (_SENTENCE_END.split(notice.message)[0] for notice in self.at_approval)
        return " ".join([*(notice.message for notice in self.since_approval), *in_short])

    @cached_property
    def without_units(self) -> Evaluation[Any, Any] | None:
        """The estimate for results in any units, if neither its figure nor its range depends on them."""
        output = self.evaluation.output
        if output.applies_to or not self.evaluation.is_proportional:
            return None
        return replace(self.evaluation, output=output.model_copy(update={"units": None, "levels": None}))


@dataclass(frozen=True)
class AppliedSample:
    """What the estimate in force gives one sample's result.

    There are figures only where the status is `applied`. A row with none may still fail its limit.
    """

    status: SampleStatus
    remarks: tuple[str, ...] = ()
    """What is to be said of this result, apart from its estimate's warnings."""
    in_force: EstimateInForce | None = field(default=None, repr=False)
    applied: AppliedResult | None = None
    decision: Decision | None = None
    outside_range: bool = False
    sampling: "AppliedSample | None" = None
    """The same from the field's sampling estimate, if that was asked for."""

    @property
    def estimate(self) -> Estimate | None:
        return self.in_force.estimate if self.in_force else None

    @property
    def label(self) -> str:
        return OUTSIDE_RANGE if self.outside_range else STATUSES[self.status]

    @property
    def result(self) -> Interval | None:
        """The interval to report."""
        return self.applied.reported.result if self.applied else None

    @property
    def figure(self) -> str | None:
        return self.applied.reported.figure if self.applied else None

    @property
    def confidence(self) -> float | None:
        return self.in_force.evaluation.output.confidence if self.in_force and self.applied else None

    @property
    def coverage_factor(self) -> float | None:
        """None where the reported figure is not a multiple of a standard uncertainty."""
        if not (self.in_force and self.applied):
            return None
        method, output = self.in_force.evaluation.method, self.in_force.evaluation.output
        return (self.applied.local or output).coverage_factor if method.reports_own_result(output) else None

    @property
    def warnings(self) -> list[Notice]:
        """The warnings of the estimate that gave the figure."""
        return self.in_force.warnings if self.in_force and self.applied else []

    @property
    def remark(self) -> str:
        of_estimate = self.in_force.remark if self.in_force and self.applied else ""
        return " ".join([*self.remarks, of_estimate]).strip()


@dataclass(frozen=True)
class Reading:
    """A sample's result and limits, understood and in the same units."""

    sample: Sample
    quantity: Quantity
    in_water: bool
    limit: Limit | None
    remarks: tuple[str, ...]

    def refused(
        self, status: SampleStatus, *why: str, in_force: EstimateInForce | None = None
    ) -> AppliedSample:
        """Return an outcome with no figure, which still says if the result is beyond its limit."""
        value, units = self.quantity.value, self.quantity.units
        broken = self.limit and value is not None and limit_broken(self.limit, value, units)
        beyond = [f"As measured, it does not meet {broken}."] if broken else []
        return AppliedSample(status, (*filter(None, why), *self.remarks, *beyond), in_force)

    def outside_range(self, why: str, in_force: EstimateInForce) -> AppliedSample:
        outcome = replace(self.refused("not_applied", why, in_force=in_force), outside_range=True)
        if self.limit and self.quantity.value is not None:
            decision = decide_without_uncertainty(self.limit, self.quantity.value, self.quantity.units)
            return replace(outcome, decision=decision)
        return outcome


def read(sample: Sample, in_water: bool) -> Reading | AppliedSample:
    """Return a sample's reading or, if no estimate could give it a figure, its outcome."""
    try:
        quantity = sample.quantity()
        lowest = None if quantity.value is None else sample.lowest_quantified(quantity.units, in_water)
    except QuantityError as error:
        return AppliedSample("not_applied", (str(error),))
    limit, remarks = None, []
    if quantity.caution and quantity.value is not None:
        remarks.append(f"It is qualified {quantity.qualifier}: {quantity.caution}.")
    try:
        if limit := sample.limit(quantity.units, in_water):
            check_limit(limit)
    except QuantityError as error:
        remarks.append(f"There is no decision. {error}")
    except InputError as error:
        return AppliedSample("not_applied", (_sentences(error),))
    reading = Reading(sample, quantity, in_water, limit, tuple(remarks))
    if quantity.value is None:
        return _without_a_value(reading)
    if lowest is not None and quantity.value < lowest:
        return reading.refused("below_quantitation_limit")
    return reading


def _without_a_value(reading: Reading) -> AppliedSample:
    quantity, limit = reading.quantity, reading.limit
    bound, upper = quantity.bound, limit.upper if limit else None
    if quantity.non_detect and not quantity.rejected:
        if bound is None or upper is None or bound <= upper:
            return AppliedSample("non_detect")
        shown = (with_units(plain(figure), quantity.units) for figure in (bound, upper))
        return AppliedSample(
            "non_detect", ("Under {}, it may still be over the upper limit of {}.".format(*shown),)
        )
    outcome = AppliedSample("not_applied", (quantity.why_no_value,))
    if limit and upper is not None and bound is not None and bound >= upper and not quantity.rejected:
        over = Limit(upper=upper, exclusive=True)
        return replace(
            outcome, decision=decide_without_uncertainty(over, bound, quantity.units, "more than ")
        )
    return outcome


def apply_estimate(in_force: EstimateInForce, reading: Reading) -> AppliedSample:
    evaluation, quantity, sample = in_force.evaluation, reading.quantity, reading.sample
    assert quantity.value is not None
    value, factor, remarks = quantity.value, 1.0, []
    if evaluation.method.apply_diluted:
        factor = sample.dilution_factor or quantity.dilution
        value = without_residue(value / factor)
        if sample.dilution_factor is None and sample.dilution is None:
            remarks.append(
                "With no dilution factor, the result was taken as the count on the filter or plate."
            )
        elif factor < 1:
            remarks.append(f"A factor under 1 means that {plain(value)} colonies were counted. Check that.")
    elif sample.dilution_factor not in (None, 1) and sample.dilution is None:
        remarks.append("A dilution_factor is for counts, and was not used. Give this result's as dilution.")
    if not quantity.units and (own := evaluation.output.units):
        evaluation = in_force.without_units or evaluation
        remarks += (
            [] if in_force.without_units else [f"The result has no units, and was taken to be in {own}."]
        )
    try:
        applied = apply(
            evaluation,
            value,
            quantity.units or None,
            reading.limit,
            factor,
            dilution=quantity.dilution,
            analyte=in_force.estimate.record.analyte,
            in_water=reading.in_water,
        )
    except OutsideRangesError as error:
        return reading.outside_range(_sentences(error), in_force)
    except InputError as error:
        status: SampleStatus = "wrong_units" if error.problems[0].place == "units" else "not_applied"
        return reading.refused(status, _sentences(error), in_force=in_force)
    said, result = {notice.code: notice.message for notice in applied.notices}, applied.reported.result
    if "outside_range" in said:
        return reading.outside_range(said["outside_range"], in_force)
    if result is None or result.low == result.high or not said.keys().isdisjoint(_REFUSING):
        why = [said[code] for code in _REFUSING if code in said] or [
            "The estimate gives this result no interval."
        ]
        return reading.refused("not_applied", *why, in_force=in_force)
    if result.low < 0 <= result.value and unit_rules.per(quantity.units) and "reaches_zero" not in said:
        remarks.append("The interval reaches below zero, so the result cannot be told from none at all.")
    return AppliedSample(
        "applied", (*reading.remarks, *remarks, *said.values()), in_force, applied, applied.decision
    )


def _sentences(error: InputError) -> str:
    subjects = {"limit.lower": "lower limit", "limit.upper": "upper limit", "limit.risk": "risk"}
    return " ".join(
        problem.message
        if not problem.message[:1].islower()
        else f"The {subjects.get(problem.place, problem.place.replace('.', ' '))} {problem.message}"
        for problem in error.problems
    )
