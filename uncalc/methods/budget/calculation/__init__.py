"""Bottom-up uncertainty budgets (GUM; JCGM 101; SOP Appendix B)."""

from uncalc.methods.budget.calculation.corrections import CORRECTIONS
from uncalc.methods.budget.calculation.documents import BudgetInput, BudgetOutput
from uncalc.methods.budget.calculation.estimation import apply, default_range, estimate, range_words
from uncalc.methods.budget.calculation.verdicts import decision_model
from uncalc.metrology.registry import Method

METHOD = Method(
    name="budget",
    title="Bottom-up budget",
    summary=(
        "For a new method with no QC history, or an assessor who asks for an itemised budget. List each "
        "source as its certificate, readings or calibration curve states it, with or without an equation."
    ),
    input=BudgetInput,
    output=BudgetOutput,
    estimate=estimate,
    apply=apply,
    corrections=CORRECTIONS,
    decision_model=decision_model,
    default_range=default_range,
    range_words=range_words,
)
