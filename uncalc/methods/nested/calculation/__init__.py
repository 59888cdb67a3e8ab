"""The QC-based nested approach of the SOP and the guidance behind it."""

from uncalc.methods.nested.calculation.bias_inclusive import decision_model
from uncalc.methods.nested.calculation.documents import NestedInput, NestedOutput, SeriesSummary
from uncalc.methods.nested.calculation.estimate import estimate
from uncalc.methods.nested.calculation.intervals import apply
from uncalc.methods.nested.calculation.reliability import routine_variance_range
from uncalc.methods.nested.calculation.series import summarise, true_values
from uncalc.methods.nested.calculation.terms import TERMS
from uncalc.metrology.corrections import Correction
from uncalc.metrology.registry import Method

__all__ = ["METHOD", "TERMS", "NestedInput", "NestedOutput", "SeriesSummary", "summarise"]

METHOD = Method(
    name="nested",
    title="Nested QC approach",
    summary=(
        "For quantitative chemistry well above the detection limit, with routine control samples or matrix "
        "spikes. It gives one percentage, and shows how much comes from the instrument, the preparation and "
        "the matrix."
    ),
    input=NestedInput,
    output=NestedOutput,
    estimate=estimate,
    apply=apply,
    variance_range=routine_variance_range,
    default_figure="sop",
    decision_model=decision_model,
    levels=true_values,
    corrections=(
        Correction(
            "0.2.0",
            "Outliers that hid each other from Grubbs's test were not flagged. The figure without outliers "
            "now leaves them out too. The estimate itself is unchanged.",
            lambda given, output: any(series["n"] >= 10 for series in output["series"].values()),
            ("output.expanded_without_outliers",),
        ),
    ),
)
