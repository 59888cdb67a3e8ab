"""A sample's result against a finished estimate, which is neither recalculated nor changed."""

from typing import Any

from uncalc.metrology.documents import Limit
from uncalc.metrology.evaluation import Evaluation, apply, estimate_warnings


def with_sample(
    evaluation: Evaluation[Any, Any],
    result: float,
    units: str | None,
    limit: dict[str, Any] | None,
    dilution_factor: float = 1,
    dilution: float = 1,
    analyte: str | None = None,
) -> Evaluation[Any, Any]:
    """Return the evaluation as it would read had this been its result. Raises InputError.

    Its intervals are in the sample's units, and its other figures stay in the estimate's own.
    """
    given, output = evaluation.input, evaluation.output
    applied = apply(evaluation, result, units, limit, dilution_factor, dilution=dilution, analyte=analyte)
    notes = [notice for notice in output.notices if notice.level == "note"]
    notices = [notice for notice in (*estimate_warnings(evaluation), *notes) if notice not in applied.notices]
    figures = {key: value for key, value in applied if key in type(output).model_fields}
    if applied.local:
        figures["coverage_factor"] = applied.local.coverage_factor
    sample: dict[str, Any] = {"units": units or output.units}
    if evaluation.method.apply_diluted:
        sample["dilution_factor"] = dilution_factor
    asked = {"result": result, "dilution": dilution, "limit": limit and Limit(**limit)}
    return Evaluation(
        evaluation.method,
        given.model_copy(update={**sample, **asked}),
        output.model_copy(update={**figures, **sample, "notices": applied.notices + notices}),
    )
