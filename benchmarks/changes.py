"""How often the review flags a change of precision or bias, in simulated laboratories.

Each trial makes two years' nested estimates of one field, and compares them as the review page does.
"""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np

from uncalc.metrology.evaluation import evaluate
from uncalc.reports.estimate_comparison import compare_estimates
from uncalc.worksheets.entry import Entry

TYPICAL = (2.0, 3.0, 5.0, 8.0)


@dataclass(frozen=True)
class Laboratory:
    name: str
    results: tuple[int, int] = (40, 40)
    """In each series, last year and this."""
    factor: float = 1
    """By which this year's errors are larger."""
    sds: tuple[float, ...] = TYPICAL
    """Of ICS, ICV, LCS and MIS, in percent."""
    paired: bool = False
    """Results come two a day, and a day's errors are correlated at 0.5."""
    tails: float | None = None
    """The degrees of freedom of Student's t, for errors that are not normal."""


LABORATORIES = (
    Laboratory("Stable, 7 results", (7, 7)),
    Laboratory("Stable, 20 results", (20, 20)),
    Laboratory("Stable, 40 results"),
    Laboratory("Stable, 200 results", (200, 200)),
    Laboratory("Stable, 20 results, series alike", (20, 20), sds=(5, 5, 5, 5)),
    Laboratory("Stable, 40 results, two a day", paired=True),
    Laboratory("Stable, 40 results, heavy tails", tails=5),
    Laboratory("Doubled, 40 results", factor=2),
    Laboratory("Doubled, 20 then 40 results", (20, 40), factor=2),
)


def share_flagged(laboratory: Laboratory, report: str, trials: int, seed: int = 1) -> float:
    """Return the percentage of fields flagged as changed."""
    generator = np.random.default_rng(seed)

    def year(n: int, factor: float) -> Any:
        series = {}
        for name, sd in zip(("ICS", "ICV", "LCS", "MIS"), laboratory.sds, strict=True):
            errors = (
                generator.standard_t(laboratory.tails, n) if laboratory.tails else generator.normal(size=n)
            )
            if laboratory.paired:
                errors = (errors + generator.normal(size=n // 2).repeat(2)) / np.sqrt(2)
            series[name] = {
                "deviations": (errors * sd * factor).tolist(),
                "days": n // (1 + laboratory.paired),
            }
        return evaluate({"method": "nested", "series": series, "report": report})

    flagged = 0
    for _ in range(trials):
        years = year(laboratory.results[0], 1), year(laboratory.results[1], laboratory.factor)
        found = compare_estimates(*years, (Entry(), Entry()))
        flagged += found.precision_changed or found.bias_changed or found.changed_untested
    return 100 * flagged / trials


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    trials = parser.parse_args().trials
    print(f"Fields flagged as changed, in percent of {trials:,}")
    print(f"{'':36}{'SOP':>6}{'Bias-inclusive':>16}")
    for laboratory in LABORATORIES:
        sop, inclusive = (share_flagged(laboratory, report, trials) for report in ("sop", "bias_inclusive"))
        print(f"{laboratory.name:36}{sop:6.1f}{inclusive:16.1f}")


if __name__ == "__main__":
    main()
