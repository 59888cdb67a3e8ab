"""Samples' results against the estimates in force. Nothing is stored."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from uncalc.errors import InputError
from uncalc.metrology.documents import AppliedResult, Rule
from uncalc.metrology.evaluation import Evaluation, apply
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate
from uncalc.models.log import SavedMapping
from uncalc.names import name_key
from uncalc.readers import units
from uncalc.services.catalogue import registers
from uncalc.services.estimates import records
from uncalc.services.permissions import require
from uncalc.services.scope.annual_review import AnnualReview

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
_MERGES = {"analyte": "analytes", "matrix": "matrices", "technology": "technologies"}


class Sample(NamedTuple):
    """A sample's result.

    Limits are in the result's units. The technology may be left out where only one would fit.
    """

    analyte: str
    matrix: str
    technology: str = ""
    result: float | None = None
    units: str = ""
    non_detect: bool = False
    quantitation_limit: float | None = None
    lower: float | None = None
    upper: float | None = None
    rule: Rule = "simple"
    dilution_factor: float | None = None
    """For a colony count: what the count was multiplied by, to give this result."""


@dataclass(frozen=True)
class AppliedSample:
    """What the estimate in force gives one sample's result.

    There are figures only where the status is `applied`.
    """

    status: SampleStatus
    remark: str = ""
    estimate: Estimate | None = None
    """The one in force, with its `number` and its `record`."""
    applied: AppliedResult | None = None
    confidence: float | None = None
    coverage_factor: float | None = None


def apply_all(user: User, samples: Iterable[Sample]) -> Iterator[AppliedSample]:
    """Yield an outcome for each sample, in order.

    A sample that can be given no figure does not stop the rest.
    """
    return map(Applier(user).apply, samples)


class Applier:
    """Applies the estimates in force to samples' results.

    Names are matched as an import matches them, former names and saved merges included.
    """

    def __init__(self, user: User) -> None:
        require(user, Permission.READ)
        self._known = registers.load_registers()
        self._in_force: dict[tuple[int | None, int | None], list[Estimate]] = defaultdict(list)
        for estimate in records.all_in_force().select_related("field"):
            self._in_force[estimate.field.analyte_id, estimate.field.matrix_id].append(estimate)
        self._merges: dict[tuple[str, str], set[str]] = defaultdict(set)
        for mapping in SavedMapping.objects.values_list("mapping", flat=True):
            for part, key in _MERGES.items():
                for name, merged in mapping.get(key, {}).items():
                    self._merges[part, name_key(name)].add(merged)
        self._review = AnnualReview(user)
        self._beyond_doubt = self._review.beyond_doubt()
        self._opened: dict[int, tuple[Evaluation[Any, Any], list[str]]] = {}
        self._fitting = lru_cache(maxsize=None)(self._find)
        self.apply = lru_cache(maxsize=10_000)(self._apply)

    def _named(self, part: str, name: str) -> int | None:
        """Return the key of the analyte, matrix or technology that a name stands for.

        What a blank meant in some import says nothing of these samples.
        """
        merged = self._merges.get((part, name_key(name)), set()) if name.strip() else set()
        return self._known[part].find(next(iter(merged)) if len(merged) == 1 else name)

    def _find(self, analyte: str, matrix: str, technology: str) -> list[Estimate]:
        found = self._in_force.get((self._named("analyte", analyte), self._named("matrix", matrix)), [])
        if not technology.strip():
            return found
        wanted = self._named("technology", technology)
        return [estimate for estimate in found if estimate.field.technology_id == wanted]

    def _apply(self, sample: Sample) -> AppliedSample:
        if sample.non_detect:
            return AppliedSample("non_detect")
        if sample.result is None:
            return AppliedSample("not_applied", "There is no result.")
        if sample.quantitation_limit is not None and sample.result < sample.quantitation_limit:
            return AppliedSample("below_quantitation_limit")
        fitting = self._fitting(sample.analyte, sample.matrix, sample.technology)
        if len(fitting) > 1:
            return AppliedSample(
                "no_estimate", "Several technologies have an estimate for it. Name the technology."
            )
        if not fitting:
            return AppliedSample("no_estimate", "" if sample.matrix.strip() else "Name the matrix.")
        [estimate] = fitting
        if estimate.pk not in self._opened:
            doubts = [] if estimate.field_id in self._beyond_doubt else self._review.doubts(estimate)
            self._opened[estimate.pk] = records.evaluation_of(estimate), doubts
        evaluation, doubts = self._opened[estimate.pk]
        outcome = _applied(evaluation, sample, sample.result)
        remark = " ".join([outcome.remark, *doubts]).strip() if outcome.applied else outcome.remark
        return replace(outcome, estimate=estimate, remark=remark)


def _applied(evaluation: Evaluation[Any, Any], sample: Sample, value: float) -> AppliedSample:
    own, given = evaluation.output.units, sample.units.strip()
    if own and given and units.factor(given, own) == 1:
        given = own
    limits = {"lower": sample.lower, "upper": sample.upper}
    limit = {**limits, "rule": sample.rule} if set(limits.values()) != {None} else None
    remarks, factor = [], 1.0
    if evaluation.method.apply_diluted:
        if sample.dilution_factor is None:
            remarks.append(
                "With no dilution factor, the result was taken as the count on the filter or plate."
            )
        elif (factor := sample.dilution_factor) <= 0:
            return AppliedSample("not_applied", "The dilution factor must be more than 0.")
        value = float(f"{value / factor:.12g}")
    try:
        if not given and own:
            if _holds_in_any_units(evaluation, value):
                evaluation = replace(evaluation, output=evaluation.output.model_copy(update={"units": None}))
            else:
                remarks.append(f"The result has no units, and was taken to be in {own}.")
        applied = apply(evaluation, value, given or None, limit, factor)
    except InputError as error:
        if error.problems[0].place == "units":
            return AppliedSample("wrong_units", error.problems[0].message)
        return AppliedSample("not_applied", " ".join(_sentence(p.place, p.message) for p in error.problems))
    remarks += [notice.message for notice in applied.notices if notice.level == "warning"]
    if applied.result.low == applied.result.high:
        return AppliedSample(
            "not_applied", " ".join(remarks) or "The estimate gives this result no interval."
        )
    k = (applied.local or evaluation.output).coverage_factor
    return AppliedSample("applied", " ".join(remarks), None, applied, evaluation.output.confidence, k)


def _holds_in_any_units(evaluation: Evaluation[Any, Any], value: float) -> bool:
    try:
        apply(evaluation, value, "other units")
    except InputError:
        return False
    return True


def _sentence(place: str, message: str) -> str:
    subject = {"limit.lower": "lower limit", "limit.upper": "upper limit"}.get(place, place.replace(".", " "))
    return message if message[:1].isupper() else f"The {subject} {message}"
