"""A made-up laboratory's log for a year, the same for each seed.

python -m benchmarks.laboratory OUT.csv [--scale 10]
"""

import argparse
import csv
import datetime as dt
import random
from collections.abc import Iterator
from pathlib import Path

FIELDS = 2_000
RESULTS = 200_000
HEADINGS = (
    *("analyte", "matrix", "technology", "qc_type", "date"),
    *("result", "reference", "parent", "units", "sample_id"),
)
MATRICES = ("Wastewater", "Groundwater", "Soil", "Sludge")
TECHNOLOGIES = ("ICP-MS", "ICP-OES", "GC-MS", "LC-MS", "IC")
_ANALYTES_IN_A_RUN = 20
_CLEAN_CODES = ("CCV", "ICV", "LCS", "MB")


def rows(scale: float = 1, seed: int = 1, fields: int = FIELDS) -> Iterator[tuple[str, ...]]:
    """RESULTS × scale results for the same fields, in runs that each measure twenty analytes.

    A run has a CCV, an ICV, an LCS and a blank, and a spike and its duplicate in one matrix after another.
    """
    generator = random.Random(seed)
    methods = max(1, fields // len(MATRICES) // _ANALYTES_IN_A_RUN)
    analytes = [
        (
            f"Analyte {n + 1:03}",
            generator.choice((0.5, 2, 10, 50)),
            generator.uniform(1, 4),
            generator.gauss(0, 3),
        )
        for n in range(methods * _ANALYTES_IN_A_RUN)
    ]
    injections = round(RESULTS * scale * fields / FIELDS / _ANALYTES_IN_A_RUN)
    codes = [(code, "Reagent water") for code in _CLEAN_CODES]
    codes += [(code, matrix) for matrix in MATRICES for code in ("MS", "MSD")]
    for injection in range(injections):
        run, position = divmod(injection, len(codes))
        method, (code, matrix) = run % methods, codes[position]
        time = dt.datetime(2025, 1, 1) + dt.timedelta(minutes=1 + injection * 525_000 // injections)
        run_cells = (matrix, TECHNOLOGIES[method % len(TECHNOLOGIES)], code, f"{time:%Y-%m-%d %H:%M}")
        for name, level, sd, bias in analytes[method * _ANALYTES_IN_A_RUN :][:_ANALYTES_IN_A_RUN]:
            parent = level * generator.uniform(0, 2) if code.startswith("MS") else 0
            spread = {"CCV": 1, "ICV": 1.2, "LCS": 2}.get(code, 3) * sd
            result = parent + level * (1 + generator.gauss(bias, spread) / 100)
            if code == "MB":
                figures = (f"{generator.gauss(0, level / 500):.3g}", "", "")
            else:
                figures = (f"{result:.4g}", f"{level:g}", f"{parent:.3g}" if parent else "")
            yield (name, *run_cells, *figures, "ug/L", f"Q{injection + 1:07}")


def write(path: Path, scale: float = 1, seed: int = 1, fields: int = FIELDS) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(HEADINGS)
        writer.writerows(rows(scale, seed, fields))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a made-up laboratory's log.")
    parser.add_argument("out", type=Path)
    parser.add_argument("--scale", type=float, default=1, help=f"times {RESULTS:,} results")
    arguments = parser.parse_args()
    write(arguments.out, arguments.scale)
