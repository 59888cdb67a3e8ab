"""How often a sampling study's 95 % interval holds the mean of a new target, in simulation.

Run as `python -m benchmarks.sampling_coverage [--trials N]`. Each simulated study's coverage is calculated
from the true distribution, and the mean over studies is printed.
"""

import argparse
import math

import numpy as np
from scipy.special import ndtr

from uncalc.metrology.evaluation import evaluate

SAMPLING, ANALYSIS, BETWEEN = 0.08, 0.03, 0.15
SHAPES = {"balanced": (2, 2), "unbalanced": (2, 1), "simplified": (1, 1)}
# The analysis of variance, the design, and the number of targets.
CASES = (
    ("classical", "balanced", 8),
    ("classical", "unbalanced", 8),
    ("classical", "simplified", 8),
    ("classical", "balanced", 20),
    ("robust", "balanced", 8),
    ("log", "balanced", 8),
)
random = np.random.default_rng(1)


def held(anova: str, design: str, count: int) -> tuple[float, float]:
    """Return one study's true coverage with k = 2, and with Student's t.

    Errors are normal with an absolute figure, or for the log analysis lognormal and five times as large.
    """
    targets = [
        [random.normal(random.normal(mean, SAMPLING), ANALYSIS, n) for n in SHAPES[design]]
        for mean in random.normal(1, BETWEEN, count)
    ]
    results = [
        [(np.exp(5 * each) if anova == "log" else each).tolist() for each in target] for target in targets
    ]
    keys = {"targets": results, "anova": anova, "basis": "absolute", "coverage_factor": "student"}
    output = evaluate({"method": "sampling", **keys}).output
    ratio = output.standard * (math.log(10) / 5 if anova == "log" else 1) / math.hypot(SAMPLING, ANALYSIS)
    return 2 * ndtr(2 * ratio) - 1, 2 * ndtr(output.coverage_factor * ratio) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
    trials = range(parser.parse_args().trials)
    print("Analysis, design, targets: % held with k = 2, and with Student's t")
    for case in CASES:
        shares = np.mean([held(*case) for _ in trials], axis=0)
        print(*case, *(f"{100 * share:.1f}" for share in shares), sep="\t")


if __name__ == "__main__":
    main()
