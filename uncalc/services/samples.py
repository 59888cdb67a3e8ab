"""A sample's result against a finished estimate, which is neither recalculated nor changed."""

from typing import Any

from uncalc.metrology.documents import Limit
from uncalc.metrology.evaluation import Evaluation, apply


def with_sample(
    evaluation: Evaluation[Any, Any], result: float, units: str | None, limit: dict[str, Any] | None
) -> Evaluation[Any, Any]:
    """The evaluation as it would read had this been its result. Raises InputError."""
    given, output = evaluation.input, evaluation.output
    applied = apply(evaluation, result, units, limit)
    earlier = (
        apply(evaluation, given.result, given.units, given.limit).notices if given.result is not None else []
    )
    notices = [notice for notice in output.notices if notice not in earlier + applied.notices]
    figures = {key: value for key, value in applied if key in type(output).model_fields}
    units = units or output.units
    return Evaluation(
        evaluation.method,
        given.model_copy(update={"result": result, "units": units, "limit": limit and Limit(**limit)}),
        output.model_copy(update={**figures, "units": units, "notices": applied.notices + notices}),
    )
