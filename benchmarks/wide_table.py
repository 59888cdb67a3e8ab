"""`uncalc convert` on a wide table, against the same results in a long one.

python -m benchmarks.wide_table [--rows 2000] [--analytes 100] [--repeats 5]
"""

import argparse
import csv
import datetime as dt
import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.against_pandas import MANAGE, Cost, run

TARGET = 2
# A run of ten: each sample's name, its type in the long table, and its true value.
RUN = [
    ("CCV 50 ppb", "CCV", 50),
    ("Method Blank", "MB", None),
    ("LFB 20 ppb", "LFB", 20),
    *[("", "N", None)] * 7,
]


def write(folder: Path, rows: int, analytes: int) -> tuple[Path, Path]:
    """Write the two tables. The wide one has its types and true values only in the samples' names."""
    chance, names = random.Random(1), [f"PCB {number}" for number in range(1, analytes + 1)]
    paths = folder / "wide.csv", folder / "long.csv"
    with paths[0].open("w", newline="") as wide_file, paths[1].open("w", newline="") as long_file:
        wide, long = csv.writer(wide_file), csv.writer(long_file)
        wide.writerow(["Sample", "Date", *(f"{name} (ppb)" for name in names)])
        long.writerow(["sample_id", "date", "qc_type", "analyte", "result", "reference", "units"])
        for row in range(rows):
            name, code, true = RUN[row % len(RUN)]
            about = [name or f"W{row}", dt.datetime(2025, 1, 1, 0, 1) + dt.timedelta(minutes=7 * row)]
            results = [f"{chance.gauss(true or 5, (true or 20) / 20):.4f}" for _ in names]
            wide.writerow(about + results)
            long.writerows([*about, code, *each, true, "ppb"] for each in zip(names, results, strict=True))
    return paths


def main() -> int:
    parser = argparse.ArgumentParser()
    for flag, default in (("--rows", 2_000), ("--analytes", 100), ("--repeats", 5)):
        parser.add_argument(flag, type=int, default=default)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        paths = write(Path(folder), arguments.rows, arguments.analytes)
        turns = [[run(MANAGE, "convert", path) for path in paths] for _ in range(1 + arguments.repeats)][1:]
    wide, long = (
        Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*turns, strict=True)
    )
    ratios = wide.wall / long.wall, wide.cpu / long.cpu, wide.megabytes / long.megabytes
    print(f"{arguments.rows:,} rows by {arguments.analytes} analytes\n  long   {long}\n  wide   {wide}")
    print("  ratio  {:6.2f}   wall {:6.2f}   CPU {:6.2f} memory".format(*ratios), f"(target: {TARGET})")
    return int(max(ratios) > TARGET)


if __name__ == "__main__":
    sys.exit(main())
