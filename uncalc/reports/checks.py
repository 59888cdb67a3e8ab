"""What is known about whether an estimate holds, for `templates/checks/`."""

from dataclasses import dataclass, field

from uncalc.metrology.checks.reliability import ExpandedRange, expanded_range
from uncalc.reports.presentation import AnyEvaluation, TitledBackTest, get_presentation


@dataclass(frozen=True)
class Checks:
    expanded_range: ExpandedRange | None
    trials: dict[str, TitledBackTest] = field(default_factory=dict)
    """By the name of each one's chart."""
    remarks: list[str] = field(default_factory=list)

    @property
    def undercovers(self) -> bool:
        return any(trial.test.verdict == "undercovers" for trial in self.trials.values())


def own_checks(evaluation: AnyEvaluation) -> Checks:
    """Return the checks that need nothing but the estimate's own data."""
    trial = get_presentation(evaluation.method.name).left_out(evaluation)
    return Checks(expanded_range(evaluation.output), {"left-out": trial} if trial else {})
