"""The budget's wrong figures and verdicts that releases have put right."""

from typing import Any

from uncalc.methods.budget.calculation.calibration import curve_identity
from uncalc.methods.budget.calculation.documents import Calibration
from uncalc.metrology.corrections import Correction


def _shares_a_curve(given: dict[str, Any], output: dict[str, Any]) -> bool:
    stated = [source["calibration"] for source in given["sources"] if source.get("calibration")]
    return len({curve_identity(Calibration.model_validate(each)) for each in stated}) < len(stated)


def _has_exact_parabola(given: dict[str, Any], output: dict[str, Any]) -> bool:
    found = [source["calibration"]["curvature_p"] for source in output["sources"] if source["calibration"]]
    return any(p is not None and p < 1e-6 for p in found)


CORRECTIONS = (
    Correction(
        "0.2.0",
        "Sources read from one calibration curve, such as a sample and its blank, were taken as independent. "
        "They share the curve's errors and its degrees of freedom.",
        _shares_a_curve,
        (
            "input",
            *(f"output.{key}*" for key in ("standard", "expanded", "coverage_factor", "degrees_of_freedom")),
            *(
                f"output.{key}*"
                for key in ("relative_", "correlation_share", "monte_carlo", "decision", "target")
            ),
            *(f"output.result.{key}" for key in ("expanded", "low", "high", "text")),
            *(f"output.sources.*.{key}" for key in ("share", "negligible")),
        ),
    ),
    Correction(
        "0.2.0",
        "A result was judged against its limit by the first-order interval, even where Monte Carlo did not "
        "confirm that. It is now judged by the Monte Carlo interval and draws.",
        lambda given, output: not output["monte_carlo"]["agrees"],
        ("output.decision.*",),
    ),
    Correction(
        "0.2.0",
        "Where standards lay exactly on a parabola, rounding error was tested for growing scatter.",
        _has_exact_parabola,
        ("output.sources.*.calibration.scatter_p",),
    ),
)
