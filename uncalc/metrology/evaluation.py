"""From an input document to an output document, for any method."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from uncalc.errors import InputError, Problem
from uncalc.metrology.checks.decision import decide
from uncalc.metrology.checks.target import check_target
from uncalc.metrology.checks.units import check_units
from uncalc.metrology.documents import AppliedResult, Document, Limit, Number, Positive
from uncalc.metrology.registry import InputT, Method, OutputT, get_method

DocumentT = TypeVar("DocumentT", bound=Document)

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


def evaluate(document: object) -> Evaluation[Any, Any]:
    """Check an input document and run its method. Raises InputError, naming each problem's path."""
    if not isinstance(document, dict):
        raise InputError.at("", 'An input document is a JSON object with a "method" key.')
    method = get_method(document.get("method"))
    given = validated(method.input, document)
    with _within_range():
        output = method.estimate(given)
        if given.limit is not None:
            output.decision, notices = decide(given.limit, output.result, output)
            output.notices = [*output.notices, *notices]
        if given.target is not None:
            output.target = check_target(given.target, method, given, output)
    return Evaluation(method, given, output)


def apply(
    evaluation: Evaluation[Any, Any],
    value: float,
    units: str | None = None,
    limit: Limit | Mapping[str, Any] | None = None,
    dilution_factor: float = 1,
) -> AppliedResult:
    """Return the intervals of one sample's result, and its decision against `limit`, from a finished
    evaluation.

    Nothing is recalculated or changed. `units` defaults to the estimate's own, and the limit is in the same.
    `dilution_factor` is for the methods that take a count, and the others ignore it.
    """
    intervals = applier(evaluation)
    method, given, output = evaluation.method, evaluation.input, evaluation.output
    sample = validated(
        _Sample, {"result": value, "units": units, "limit": limit, "dilution_factor": dilution_factor}
    )
    with _within_range():
        notices = check_units(sample.units, method, given, output)
        if sample.units and sample.units != output.units:
            given, output = (one.model_copy(update={"units": sample.units}) for one in (given, output))
        if method.apply_diluted:
            applied = method.apply_diluted(given, output, sample.result, sample.dilution_factor)
        else:
            applied = intervals(given, output, sample.result)
        decision = None
        if sample.limit is not None:
            if applied.local is not None:
                output = output.model_copy(update=dict(applied.local))
            decision, on_bias = decide(sample.limit, applied.result, output)
            notices += on_bias
    return applied.model_copy(update={"decision": decision, "notices": [*applied.notices, *notices]})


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
    """Return a stored pair of documents as they were, with nothing recalculated."""
    method = get_method(input_document.get("method"))
    return Evaluation(
        method, method.input.model_validate(input_document), method.output.model_validate(output_document)
    )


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
