"""How often the nested approach's "95 %" intervals hold the true value.

    python -m benchmarks.coverage [--small] [--series FILE]

It simulates normal data, and then runs the forward test on real QC results if their file is there.
`docs/coverage.md` describes both.
"""

from __future__ import annotations

import argparse
import csv
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from statistics import mean, median

import numpy as np

from uncalc.errors import InputError
from uncalc.methods.nested.calculation import NestedOutput
from uncalc.methods.nested.calculation.back_test import interval_ends, later_spikes
from uncalc.methods.nested.calculation.bias_inclusive import nordtest_expanded
from uncalc.methods.nested.calculation.terms import MIN_DAYS, MIN_RESULTS
from uncalc.metrology.checks.coverage import holds
from uncalc.metrology.evaluation import evaluate

SERIES_FILE = Path(__file__).resolve().parents[2] / "shared" / "lab-files" / "qc-series.csv"
SEED = 17025
RECOVERIES, RSDS, COUNTS = (60, 80, 100, 120), (3, 10, 20), (3, 5, 7, 20, 100)
SAMPLES = 500
INTERVALS = {
    "result": "The SOP's interval",
    "corrected": "Its bias-corrected interval",
    "predicted": "Predicted",
    "nordtest": "Nordtest's 2 √(sd² + bias²)",
    "bias_inclusive": "Bias-inclusive",
}
Results = list[tuple[date, float]]


def estimate(series: dict[str, dict[str, object]]) -> NestedOutput:
    output: NestedOutput = evaluate({"method": "nested", "report": "bias_inclusive", "series": series}).output
    return output


def simulated(
    rng: np.random.Generator, recovery: float, rsd: float, n: int, estimates: int, control: float = 0.2
) -> list[float]:
    """Return the shares held by the bias-inclusive interval, the SOP's, and the SOP's corrected one.

    Each estimate has its own n spikes, and 20 control samples with half their bias and the share `control`
    of their scatter. It is tried on new samples whose true content is 100.
    """
    sd, shares = recovery * rsd / 100, []
    for _ in range(estimates):
        series: dict[str, dict[str, object]] = {
            "LCS": {"deviations": rng.normal((recovery - 100) / 2, control * sd, 20).tolist()},
            "MIS": {"deviations": rng.normal(recovery - 100, sd, n).tolist()},
        }
        ends = interval_ends(estimate(series), rng.normal(recovery, sd, SAMPLES))
        shares.append(
            [holds(100.0, *ends[name]).mean() for name in ("bias_inclusive", "result", "corrected")]
        )
    return [100 * float(share) for share in np.mean(shares, axis=0)]


def simulate(estimates: int) -> None:
    rng, inclusive = np.random.default_rng(SEED), []
    print(f"Bias-inclusive / SOP's / SOP's corrected, from {estimates:,} estimates a cell\n")
    heading("Recovery, %", "RSD, %", *(f"{n} spikes" for n in COUNTS))
    for recovery, rsd in product(RECOVERIES, RSDS):
        cells = [simulated(rng, recovery, rsd, n, estimates) for n in COUNTS]
        inclusive += [cell[0] for cell in cells]
        row(recovery, rsd, *("**{:.1f}** / {:.0f} / {:.0f}".format(*cell) for cell in cells))
    print(f"\nThe bias-inclusive interval held from {min(inclusive):.1f} to {max(inclusive):.1f} %.\n")
    heading("Control samples' share of the scatter", *(f"{n} spikes" for n in COUNTS))
    for control in (0.6, 1):
        row(control, *(f"{simulated(rng, 100, 10, n, estimates, control)[0]:.1f}" for n in COUNTS))
    print()


@dataclass(frozen=True)
class Trial:
    """One estimate, tested on the results of the year after it."""

    laboratory: str
    half: str
    kind: str
    output: NestedOutput
    n: int
    held: dict[str, int]

    @property
    def widths(self) -> dict[str, float]:
        output = self.output
        assert output.bias_inclusive
        return {
            "result": output.expanded,
            "corrected": output.expanded,
            "predicted": 100 * output.prediction.h,
            "nordtest": nordtest_expanded(output),
            "bias_inclusive": output.bias_inclusive.expanded or 100,
        }


def read_series(file: Path) -> dict[tuple[str, str, str, str], Results]:
    found = defaultdict(list)
    with file.open(encoding="utf-8", newline="") as lines:
        for one in csv.DictReader(lines):
            key = one["laboratory"], one["half"], one["field"], one["qc_type"]
            found[key].append((date.fromisoformat(one["date"]), float(one["deviation_percent"])))
    return {key: sorted(results) for key, results in found.items()}


def periods(days: Sequence[date]) -> list[tuple[date, date]]:
    """Return the periods on which a laboratory is tested: its years, or February if it has two months."""
    first, last = min(days), max(days)
    if first.year == last.year and last.month == 2:
        return [(date(last.year, 2, 1), date(last.year, 3, 1))]
    return [(date(year, 1, 1), date(year + 1, 1, 1)) for year in range(first.year + 1, last.year + 1)]


def document(results: Results) -> dict[str, object]:
    return {"deviations": [value for _, value in results], "dates": [day.isoformat() for day, _ in results]}


def trials(file: Path) -> Iterator[Trial]:
    series, days = read_series(file), defaultdict(list)
    for (laboratory, *_), results in series.items():
        days[laboratory] += [day for day, _ in results]
    tested = {laboratory: periods(own) for laboratory, own in days.items()}
    for (laboratory, half, field, kind), results in series.items():
        controls = series.get((laboratory, half, field, "LCS"), []) if kind == "MS" else []
        for start, end in tested[laboratory]:
            later = [value for day, value in results if start <= day < end]
            if later and (output := estimate_before(start, results, controls)):
                test = later_spikes(output, later)
                held = {name: coverage.held for name, coverage in test.intervals.items()}
                measured = 100 + np.array(later)
                arm = np.abs(measured) * nordtest_expanded(output) / 100
                held["nordtest"] = int(holds(100.0, measured - arm, measured + arm).sum())
                yield Trial(laboratory, half, kind, output, len(later), held)


def estimate_before(start: date, results: Results, controls: Results) -> NestedOutput | None:
    """Return the estimate from a series' last 365 days of data, if enough and under two years old."""
    earlier = [one for one in results if start - timedelta(730) <= one[0] < start]
    if not earlier:
        return None
    first = earlier[-1][0] - timedelta(365)
    used = [one for one in earlier if one[0] > first]
    if len(used) < MIN_RESULTS or len({day for day, _ in used}) < MIN_DAYS:
        return None
    control = [one for one in controls if first < one[0] < start]
    try:
        output = estimate({"MIS": document(used), **({"LCS": document(control)} if control else {})})
    except InputError:
        return None
    return output if output.bias_inclusive else None


def share(chosen: Iterable[Trial], interval: str = "bias_inclusive") -> float:
    counts = [(trial.held[interval], trial.n) for trial in chosen]
    return 100 * sum(held for held, _ in counts) / sum(n for _, n in counts)


def grouped(chosen: Iterable[Trial], key: Callable[[Trial], str]) -> dict[str, list[Trial]]:
    groups = defaultdict(list)
    for trial in chosen:
        groups[key(trial)].append(trial)
    return dict(sorted(groups.items()))


def forward_test(file: Path) -> None:
    everything = list(trials(file))
    stated = [trial for trial in everything if trial.output.reported.expanded is not None]
    results = sum(trial.n for trial in stated)
    print(
        f"{len(stated)} of {len(everything)} estimates have a ± under 100 %, with {results:,} later results."
    )
    print(f"With the others, the bias-inclusive interval held {share(everything):.1f} %.\n")
    halves = grouped(stated, lambda trial: trial.half)
    heading("Interval", *(f"Half {half}" for half in halves), "All", "Median ±, %")
    for name, label in INTERVALS.items():
        width = median(trial.widths[name] for trial in stated)
        row(label, *(f"{share(each, name):.1f}" for each in (*halves.values(), stated)), f"{width:.0f}")
    laboratories = grouped(stated, lambda trial: trial.laboratory)
    for title, groups in (("Laboratory", laboratories), ("Series", grouped(stated, lambda one: one.kind))):
        print()
        heading(title, "Results", "SOP's", "Corrected", "Bias-inclusive")
        for name, own in groups.items():
            shares = (f"{share(own, each):.1f}" for each in ("result", "corrected", "bias_inclusive"))
            row(name, f"{sum(trial.n for trial in own):,}", *shares)
    long = [share([trial]) for trial in stated if trial.n >= 20]
    off = sum(not 80 <= trial.output.series["MIS"].recovery <= 120 for trial in stated)  # type: ignore[operator]
    print(f"\nThe mean over laboratories is {mean(map(share, laboratories.values())):.1f} %.")
    print(
        f"Of {len(long)} field-years with 20 or more later results, {sum(s < 90 for s in long)} held", end=" "
    )
    print(f"under 90 % and {sum(s < 80 for s in long)} under 80 %. {off} had a recovery outside 80 to 120 %.")


def heading(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", action="store_true", help="simulate 20 estimates a cell, not 1,000")
    parser.add_argument("--series", type=Path, default=SERIES_FILE, help="the forward test's dated results")
    options = parser.parse_args()
    simulate(20 if options.small else 1000)
    if options.series.is_file():
        forward_test(options.series)
    else:
        print(f"The forward test was not run: there is no {options.series.name}.")


if __name__ == "__main__":
    main()
