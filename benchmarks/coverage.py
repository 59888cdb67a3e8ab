"""How often the nested approach's three "95 %" intervals hold the true value.

    python -m benchmarks.coverage [FOLDER ...]

Without arguments it simulates. Given folders of laboratory exports, it leaves each matrix spike out in turn.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from uncalc.errors import InputError
from uncalc.methods.nested.calculation.back_test import bounds, leave_one_out
from uncalc.metrology.checks.coverage import LABELS, BackTest, holds
from uncalc.metrology.evaluation import evaluate
from uncalc.readers.files import read_tables
from uncalc.readers.log.fields import group_fields
from uncalc.readers.log.pipeline import read_log

SEED = 17025
RECOVERIES = (50, 70, 90, 100, 110)
RSDS = (3, 10, 20)
POINTS = (10, 20, 60)
ESTIMATES, SAMPLES = 2000, 200
# Each series' sd as a share of the matrix spikes', and its share of their bias.
SERIES = {"ICS": (0.2, 0.0), "ICV": (0.25, 0.0), "LCS": (0.6, 0.5), "MIS": (1.0, 1.0)}


def simulated(rng: np.random.Generator, recovery: float, rsd: float, n: int) -> list[float]:
    """Each estimate comes from its own QC results, and is tried on new samples whose true content is 100."""
    sd, figures = recovery * rsd / 100, []
    for _ in range(ESTIMATES):
        series = {
            name: {"deviations": rng.normal(bias * (recovery - 100), share * sd, n).tolist()}
            for name, (share, bias) in SERIES.items()
        }
        output = evaluate({"method": "nested", "series": series}).output
        figures.append((output.expanded, output.recovery, output.prediction.h))
    samples = rng.normal(recovery, sd, (SAMPLES, ESTIMATES))
    return [
        100 * float(holds(100.0, *ends).mean()) for ends in bounds(samples, *np.array(figures).T).values()
    ]


def simulate() -> None:
    rng = np.random.default_rng(SEED)
    heading("Recovery, %", "RSD, %", *(f"{n} points" for n in POINTS))
    predicted = []
    for recovery, rsd in product(RECOVERIES, RSDS):
        cells = [simulated(rng, recovery, rsd, n) for n in POINTS]
        predicted += [cell[2] for cell in cells]
        row(recovery, rsd, *(" / ".join(f"{share:.1f}" for share in cell) for cell in cells))
    print(f"\nThe predicted interval held from {min(predicted):.1f} to {max(predicted):.1f} %.")


def left_out_in_turn(folder: Path) -> list[BackTest]:
    log = read_log(
        [table for path in sorted(folder.iterdir()) for table in read_tables(path.read_bytes(), path.name)]
    )
    log.check()
    tests = []
    for field in group_fields(log.results):
        if field.lacks:
            continue
        try:
            evaluation = evaluate({"method": "nested", "series": field.nested_series()})
        except InputError as error:
            print(f"{field.analyte}, {field.matrix}: {error}", file=sys.stderr)
            continue
        if evaluation.output.series["MIS"].in_use and (
            test := leave_one_out(evaluation.input, evaluation.output)
        ):
            tests.append(test)
    return tests


def real(folders: Sequence[Path]) -> None:
    heading("Files", "Fields", "Spikes", *(label.capitalize() for label in LABELS.values()))
    found = {folder.name: left_out_in_turn(folder) for folder in folders}
    together = [test for tests in found.values() for test in tests]
    for name, tests in {**found, "All": together}.items():
        spikes, cells = sum(test.n for test in tests), []
        for interval in LABELS:
            each = [test.intervals[interval] for test in tests]
            held, worst = sum(one.held for one in each), min((one.percent or 0 for one in each), default=0)
            cells.append(f"{100 * held / spikes:.1f} (worst field {worst:.0f})" if spikes else "–")
        row(name, len(tests), spikes, *cells)


def heading(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        real([Path(argument) for argument in sys.argv[1:]])
    else:
        simulate()
