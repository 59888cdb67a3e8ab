"""From an input document to an output document, for any method."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from uncalc.errors import InputError, Problem
from uncalc.metrology import applicability, reporting
from uncalc.metrology.checks.decision import check_limit
from uncalc.metrology.checks.target import check_target
from uncalc.metrology.documents import AppliedResult, Document, Input, Limit, Notice, Number, Output, Positive
from uncalc.metrology.intervals import without_residue
from uncalc.metrology.registry import InputT, Method, OutputT, get_method

DocumentT = TypeVar("DocumentT", bound=Document)

_OF_A_RESULT = ("bias_changes_decision", "outside_range", "far_below_data", "zero_result")
_MESSAGES = {
    "extra_forbidden": "is not a known key; check its spelling.",
    "missing": "is missing.",
    "finite_number": "must be a finite number.",
    "float_type": "must be a number.",
    "int_type": "must be a whole number.",
    "model_type": "must be an object with keys.",
    "too_long": "has {actual_length} entries; the limit is {max_length:,}.",
    "too_short": "has {actual_length} entries, and needs at least {min_length}.",
    "greater_than": "must be more than {gt:g}.",
    "greater_than_equal": "must be at least {ge:g}.",
    "less_than": "must be less than {lt:g}.",
    "less_than_equal": "must be at most {le:g}.",
    "value_error": "{error}",
}


@dataclass(frozen=True)
class Evaluation(Generic[InputT, OutputT]):
    """A method with the document it was given and the document it gave."""

    method: Method[InputT, OutputT]
    input: InputT
    output: OutputT

    def input_document(self) -> dict[str, Any]:
        """Return the keys that were given, and no defaults."""
        return self.input.model_dump(mode="json", exclude_unset=True)

    def output_document(self) -> dict[str, Any]:
        return self.output.model_dump(mode="json")

    @cached_property
    def is_proportional(self) -> bool:
        """Whether the uncertainty is one percentage, or one factor, at every level."""
        return reporting.is_proportional(self.method, self.input, self.output)


def evaluate(document: object) -> Evaluation[Any, Any]:
    """Check an input document and run its method. Raises InputError, naming each problem's path."""
    if not isinstance(document, dict):
        raise InputError.at("", 'An input document is a JSON object with a "method" key.')
    method = get_method(document.get("method"))
    given = validated(method.input, document)
    applicability.check_input(method, given)
    with _within_range():
        output, scale = _estimate(method, given)
        evaluation = Evaluation(method, given, output)
        output.notices = [
            *output.notices,
            *applicability.about_scale(output, given.analyte),
            *given.data_notices,
        ]
        reported = output.reported.result
        if output.result is not None:
            output.notices += applicability.about_result(output, output.result.value, given.dilution)
        if given.limit is not None:
            output.decision, notices = reporting.decide_on(
                method, given, output, given.limit, reported, scale
            )
            output.notices += notices
        if given.target is not None:
            output.target = check_target(given.target, method, given, output)
    return evaluation


def _estimate(method: Method[Any, Any], given: Input) -> tuple[Output, float]:
    """Return the output with its common keys, and the factor by which its result was scaled back."""
    if given.dilution == 1 or given.result is None:
        return _completed(method, given, method.estimate(given)), 1
    measured = given.model_copy(update={"result": without_residue(given.result / given.dilution)})
    output = _completed(method, measured, method.estimate(measured))
    if reporting.is_proportional(method, measured, output):
        return _completed(method, given, method.estimate(given)), 1
    return reporting.scaled_back(output, given.dilution, output.units), given.dilution


def _completed(method: Method[Any, Any], given: Input, output: Output) -> Output:
    """Fill in the keys that every output has, and that neither its method nor an older record gave."""
    if not output.reported.figure:
        output.reported = reporting.default_reported(method, output.expanded, output.result)
    if "applies_to" not in output.model_fields_set:
        output.levels = applicability.levels_of(method, given, output)
        output.applies_to = applicability.range_of(method, given, output)
    return output


def apply(
    evaluation: Evaluation[Any, Any],
    value: float,
    units: str | None = None,
    limit: Limit | Mapping[str, Any] | None = None,
    dilution_factor: float = 1,
    *,
    dilution: float = 1,
    analyte: str | None = None,
    in_water: bool = False,
) -> AppliedResult:
    """Return the intervals of one sample's result, and its decision against `limit`, from a finished
    evaluation.

    Nothing is recalculated or changed. `units` defaults to the estimate's own, and may be others of their
    kind, as ppm are of mg/L `in_water`. The intervals and the limit are in the result's units.
    `dilution_factor` multiplies a count, and other methods ignore it. `dilution` is what a chemical result
    already includes. A result outside the estimate's range has the warning `outside_range`.
    """
    applier(evaluation)
    method, given, output = evaluation.method, evaluation.input, evaluation.output
    asked = {"result": value, "units": units, "limit": limit}
    sample = validated(_Sample, {**asked, "dilution_factor": dilution_factor, "dilution": dilution})
    if sample.limit is not None:
        check_limit(sample.limit)
    with _within_range():
        per_unit = 1 / applicability.to_own_units(output, sample.units, in_water=in_water)
        notices, units = [], sample.units or output.units
        if units and not output.units and not evaluation.is_proportional:
            notices.append(applicability.units_unknown(units))
        dilution = 1 if method.apply_diluted else sample.dilution
        scale, own = dilution * per_unit, output
        level = sample.result if scale == 1 else without_residue(sample.result / scale)
        if units != output.units:
            given, output = (one.model_copy(update={"units": units}) for one in (given, output))
        if scale == 1 or method.apply_diluted or evaluation.is_proportional:
            applied = reporting.intervals_at(method, given, output, sample.result, sample.dilution_factor)
            scale = 1
        else:
            applied = reporting.intervals_at(method, evaluation.input, own, level)
            applied = reporting.scaled_back(applied, scale, units)
        if applied.local is not None:
            local = vars(applied.local)
            if any(getattr(output, key) != figure for key, figure in local.items()):
                own, output = (one.model_copy(update=local) for one in (own, output))
        notices += applicability.about_scale(output, analyte or given.analyte)
        notices += applicability.about_result(own, applied.result.value / per_unit, dilution)
        if sample.limit is not None and applied.reported.result is not None:
            applied.decision, on_bias = reporting.decide_on(
                method, given, output, sample.limit, applied.reported.result, scale
            )
            notices += on_bias
    applied.notices = [*applied.notices, *notices]
    return applied


def with_typed_result(
    evaluation: Evaluation[Any, Any], text: str, limit: Mapping[str, Any] | None = None
) -> Evaluation[Any, Any]:
    """Return the evaluation of the same data with another result, for a method that has `typed_result`."""
    assert evaluation.method.typed_result
    own = evaluation.method.typed_result.read(evaluation.input, text)
    return evaluate({**evaluation.input_document(), **own, "limit": limit})


def estimate_warnings(evaluation: Evaluation[Any, Any]) -> list[Notice]:
    """Return the warnings on the estimate itself, without those on the result that it was made with."""
    given, of_result = evaluation.input, set(_OF_A_RESULT)
    if given.result is not None and evaluation.method.apply:
        with suppress(InputError):
            applied = apply(evaluation, given.result, None, None, getattr(given, "dilution_factor", 1))
            of_result |= {notice.code for notice in applied.notices}
    return [notice for notice in evaluation.output.warnings if notice.code not in of_result]


def applier(evaluation: Evaluation[Any, Any]) -> Callable[[Any, Any, float], AppliedResult]:
    """Return the method's `apply`. Raises InputError if it has none."""
    if evaluation.method.apply is None:
        raise InputError.at(
            "", f"An estimate of this kind ({evaluation.method.title}) gives no interval for another result."
        )
    return evaluation.method.apply


class _Sample(Document):
    result: Number
    units: Annotated[str, Field(max_length=60)] | None
    limit: Limit | None
    dilution_factor: Positive
    dilution: Positive


@contextmanager
def _within_range() -> Iterator[None]:
    """Turn an overflow into an error that a person can act on."""
    try:
        yield
    except (ArithmeticError, ValidationError) as error:
        if isinstance(error, ValidationError) and any(e["type"] != "finite_number" for e in error.errors()):
            raise
        raise InputError.at(
            "", "The figures are too large or too small to calculate with. Check their units and exponents."
        ) from None


def reopen(input_document: dict[str, Any], output_document: dict[str, Any]) -> Evaluation[Any, Any]:
    """Return a stored pair of documents as they were, with nothing recalculated.

    The common keys that an older release did not store are derived from those that it did.
    """
    method = get_method(input_document.get("method"))
    given = method.input.model_validate(input_document)
    return Evaluation(method, given, _completed(method, given, method.output.model_validate(output_document)))


def validated(model: type[DocumentT], document: object, under: str = "") -> DocumentT:
    """Return a document, or a part of one at the path `under`.

    Raises InputError, naming each problem's path.
    """
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(
            Problem(f"{under}.{problem.place}".strip(".") if under else problem.place, problem.message)
            for problem in _problems(error, document)
        ) from None


def _problems(error: ValidationError, document: object) -> list[Problem]:
    """Return one problem for each place. A value that fits none of its allowed types fails once for each."""
    by_place: dict[str, list[str]] = {}
    for detail in error.errors(include_url=False):
        messages = by_place.setdefault(_path(detail, document), [])
        if (message := _message(detail)) not in messages:
            messages.append(message)
    return [Problem(place, " Or it ".join(messages)) for place, messages in by_place.items()]


def _path(detail: ErrorDetails, document: Any) -> str:
    """Return the dotted path in the user's document, without the names of types that pydantic puts in it."""
    steps, last = [], len(detail["loc"]) - 1
    for depth, step in enumerate(detail["loc"]):
        if (isinstance(document, dict) and step in document) or (
            isinstance(document, list | tuple) and isinstance(step, int) and step < len(document)
        ):
            document = document[step]  # type: ignore[index]
        elif not (depth == last and detail["type"] == "missing"):
            continue
        steps.append(str(step))
    return ".".join(steps)


def _message(detail: ErrorDetails) -> str:
    if template := _MESSAGES.get(detail["type"]):
        return template.format(**detail.get("ctx", {}))
    return detail["msg"].replace("Input should", "must") + "."
