"""How often a calibration's 95 % interval holds the true value, by fit and weighting, in simulation.

Run as `python -m benchmarks.calibration_coverage [--trials N]`. Errors are normal, and k is Student's t.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

from uncalc.errors import InputError
from uncalc.methods.budget.calculation import calibration
from uncalc.methods.budget.calculation.calibration_notices import about_calibration
from uncalc.methods.budget.calculation.documents import BudgetSource, Calibration
from uncalc.methods.budget.calculation.sources import quantity
from uncalc.metrology.statistics import student_t

STANDARDS = np.array([1.0, 2, 5, 10, 20, 50, 100])
READ_AT = (2, 20, 80)
SCATTER: dict[str, Callable[[Any], Any]] = {
    "even": lambda x: 0.2 + 0 * x,
    "as √x": lambda x: 0.1 * np.sqrt(x),
    "5 %": lambda x: 0.05 * x,
}
# The scatter, the fit, the weights, and the responses at each level.
CASES = (
    ("even", "line", "none", 1),
    ("even", "through_zero", "none", 1),
    ("even", "quadratic", "none", 1),
    ("even", "line", "1/x^2", 1),
    ("as √x", "line", "1/x", 1),
    ("5 %", "line", "none", 1),
    ("5 %", "line", "none", 3),
    ("5 %", "line", "1/x", 1),
    ("5 %", "line", "1/x^2", 1),
    ("5 %", "through_zero", "1/x^2", 1),
    ("5 %", "quadratic", "1/x^2", 1),
    ("5 %", "line", "1/s^2", 3),
    ("5 %", "line", "1/s^2", 10),
)
random = np.random.default_rng(1)


def responses(x: Any, scatter: str, fit: str) -> list[float]:
    bend = 0.001 if fit == "quadratic" else 0
    drawn: list[float] = (x - bend * x**2 + random.normal(0, SCATTER[scatter](x))).tolist()
    return drawn


def drawn_curve(scatter: str, fit: str, weights: str, replicates: int, true: float) -> Calibration:
    x = np.repeat(STANDARDS, replicates)
    *y, reading = responses(np.append(x, true), scatter, fit)
    return Calibration.model_validate(
        {"x": x.tolist(), "y": y, "readings": [reading], "fit": fit, "weights": weights}
    )


def holds(data: Calibration, true: float) -> bool:
    """Return whether the interval holds the true value. A curve that is refused counts as a miss."""
    try:
        found = calibration.read_back(data, "")
    except InputError:
        return False
    return abs(found.value - true) <= student_t(95, found.curve.degrees) * found.standard


def scatter_notice(data: Calibration) -> str:
    """Return the level of any notice that the weighting does not suit."""
    try:
        source = quantity(BudgetSource(name="x", calibration=data), "")
    except InputError:
        return ""
    assert source.calibration
    notices = about_calibration(data, source, source.calibration)
    return next((each.level for each in notices if each.code in ("growing_scatter", "weights_too_steep")), "")


def additions(scatter: str) -> Calibration:
    x = np.array([0.0, 10, 20, 30, 40])
    return Calibration(x=x.tolist(), y=responses(x + 20, scatter, "line"), standard_additions=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials = range(parser.parse_args().trials)
    print(
        f"Scatter, fit, weights, replicates: % held at {READ_AT}; % with a notice on the weights; a warning"
    )
    for case in CASES:
        held = [np.mean([holds(drawn_curve(*case, true), true) for _ in trials]) for true in READ_AT]
        levels = [scatter_notice(drawn_curve(*case, 20)) for _ in trials[::4]]
        shares = (*held, 1 - levels.count("") / len(levels), levels.count("warning") / len(levels))
        print(*case, *(f"{100 * share:.0f}" for share in shares), sep="\t")
    for scatter in ("even", "5 %"):
        print(
            scatter,
            "standard additions",
            f"{100 * np.mean([holds(additions(scatter), 20) for _ in trials]):.0f}",
            sep="\t",
        )


if __name__ == "__main__":
    main()
