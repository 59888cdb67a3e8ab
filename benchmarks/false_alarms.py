"""How often stable QC series raise each kind of alarm, by simulation.

python -m benchmarks.false_alarms [--series 4000]

Results are independent and normal. Duplicates are the sizes of differences between two such results.
"""

import argparse
import math
from collections import Counter

import numpy as np

from uncalc.metrology.checks.control_chart import PATTERNS, Limits, calculated_limits, signals

BASELINE = 20


def rates(series: int, n: int, duplicates: bool, limits_from: str, seed: int = 1) -> dict[str, float]:
    """Return, in percent, the results that are out of control, and the series that show each pattern.

    `limits_from` is `true` for the process's own, `baseline` for 20 earlier results, or `provisional`.
    """
    draws = np.random.default_rng(seed).normal(size=(series, BASELINE + n))
    true = Limits.of_differences(math.sqrt(2 / math.pi)) if duplicates else Limits(0, 1)
    counts: Counter[str] = Counter()
    for row in np.abs(draws) if duplicates else draws:
        earlier, values = row[:BASELINE], row[BASELINE:]
        source = earlier if limits_from == "baseline" else values
        limits = true if limits_from == "true" else calculated_limits(source, duplicates, step=0)
        rules = [signal.rule for signal in signals(values, limits.centre, limits.sd, duplicates)]
        counts["out"] += rules.count("beyond_limits")
        counts.update(patterns := set(rules) & set(PATTERNS))
        counts["any"] += bool(patterns)
    return {
        name: 100 * counts[name] / series / (n if name == "out" else 1) for name in ("out", *PATTERNS, "any")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Simulate the control charts' false alarms.")
    parser.add_argument("--series", type=int, default=4000, help="how many series for each line")
    series = parser.parse_args().series
    print("Chart       Limits       Results  % of results out  % of charts: two of three, run, trend, any")
    for duplicates in (False, True):
        for limits_from, n in (("true", 60), ("baseline", 60), *(("provisional", n) for n in (10, 20, 60))):
            out, *patterns = rates(series, n, duplicates, limits_from).values()
            chart = "Duplicates" if duplicates else "Recoveries"
            print(f"{chart:11} {limits_from:12} {n:7} {out:17.2f} ", *(f"{each:9.1f}" for each in patterns))


if __name__ == "__main__":
    main()
