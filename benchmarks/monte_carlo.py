"""A million trials of JCGM 101's mass calibration, against the same calculation written directly in numpy.

Run with `python -m benchmarks.monte_carlo`. It exits 1 if the ratio of CPU times is over 1.5.
With `--limits` it also times 200 sources at 10 million trials, and gives the memory that they take.
"""

from __future__ import annotations

import json
import sys
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np

import uncalc
from uncalc import limits
from uncalc.metrology.evaluation import evaluate

TARGET = 1.5
ROUNDS = 15
EXAMPLE = Path(uncalc.__file__).parent / "examples" / "budget-mass-monte-carlo.json"
DOCUMENT = json.loads(EXAMPLE.read_text(encoding="utf-8"))["input"]


def in_uncalc() -> tuple[float, ...]:
    """Everything: checking the document, the first-order budget, the trials and the histogram."""
    found = evaluate(DOCUMENT).output.monte_carlo
    return found.value, found.standard, found.low, found.high


def in_numpy() -> tuple[float, ...]:
    """With numpy's fastest generator, and no histogram."""
    random, trials = np.random.default_rng(1), DOCUMENT["monte_carlo"]["trials"]
    mass = random.normal(100_000, 0.05, trials) + random.normal(1.234, 0.02, trials)
    air = random.uniform(1.1, 1.3, trials)
    weight, reference = random.uniform(7000, 9000, trials), random.uniform(7950, 8050, trials)
    results = mass * (1 + (air - 1.2) * (1 / weight - 1 / reference)) - 100_000
    return results.mean(), results.std(ddof=1), *np.quantile(results, [0.025, 0.975])


def seconds(work: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - wall, time.process_time() - cpu


def at_the_limits() -> None:
    sources = [{"name": f"x{n}", "value": 1, "standard": 0.01} for n in range(limits.BUDGET_SOURCES)]
    document = {
        "method": "budget",
        "model": " * ".join(str(source["name"]) for source in sources),
        "sources": sources,
        "monte_carlo": {"trials": limits.TRIALS},
    }
    tracemalloc.start()
    wall, cpu = seconds(lambda: evaluate(document))
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    print(f"At the limits: {wall:.0f} s by the clock, {cpu:.0f} s of CPU, and {peak:.0f} MB at the peak")


def main() -> int:
    for work in (in_uncalc, in_numpy):
        print(f"{work.__name__:10} value, standard, low, high:", *(f"{figure:.4f}" for figure in work()))
    ours, theirs = np.min([(seconds(in_uncalc), seconds(in_numpy)) for _ in range(ROUNDS)], axis=0)
    for clock, own, plain in zip(("Clock", "CPU"), ours, theirs, strict=True):
        print(f"{clock:6} uncalc {own * 1e3:.0f} ms, numpy {plain * 1e3:.0f} ms, ratio {own / plain:.2f}")
    if "--limits" in sys.argv:
        at_the_limits()
    return int(ours[1] / theirs[1] > TARGET)


if __name__ == "__main__":
    sys.exit(main())
