"""A sample's result against a finished estimate, which is neither recalculated nor changed."""

from typing import Any

from uncalc.metrology.documents import Limit
from uncalc.metrology.evaluation import Evaluation, apply


def with_sample(
    evaluation: Evaluation[Any, Any],
    result: float,
    units: str | None,
    limit: dict[str, Any] | None,
    dilution_factor: float = 1,
) -> Evaluation[Any, Any]:
    """Return the evaluation as it would read had this been its result. Raises InputError."""
    given, output = evaluation.input, evaluation.output
    applied = apply(evaluation, result, units, limit, dilution_factor)
    earlier = (
        apply(evaluation, given.result, given.units, given.limit).notices if given.result is not None else []
    )
    notices = [notice for notice in output.notices if notice not in earlier + applied.notices]
    figures = {key: value for key, value in applied if key in type(output).model_fields}
    sample: dict[str, Any] = {"units": units or output.units}
    if evaluation.method.apply_diluted:
        sample["dilution_factor"] = dilution_factor
    return Evaluation(
        evaluation.method,
        given.model_copy(update={**sample, "result": result, "limit": limit and Limit(**limit)}),
        output.model_copy(update={**figures, **sample, "notices": applied.notices + notices}),
    )
