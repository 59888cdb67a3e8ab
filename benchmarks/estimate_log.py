"""`uncalc estimate --json` on a year's log, against a pandas script that reads and groups the same file.

python benchmarks/estimate_log.py [--repeats 5] [--skip-large]

Each figure is for a whole process, start-up included, and is the least of the repeats, which alternate
after one run of each to warm up.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import laboratory

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"
PANDAS = """
import sys
import pandas as pd

log = pd.read_csv(sys.argv[1], parse_dates=["date"])
log["recovery"] = 100 * (log["result"] - log["parent"].fillna(0)) / log["reference"]
groups = log.groupby(["analyte", "matrix", "technology", "qc_type"])["recovery"]
print(groups.agg(["count", "mean", "std"]).to_csv())
"""


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.wall:6.2f} s wall {self.cpu:6.2f} s CPU {self.megabytes:6.0f} MB"


def run(*arguments: object) -> Cost:
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak / 1e6)


def compare(folder: Path, scale: int, repeats: int) -> Cost:
    laboratory.write(log := folder / "log.csv", scale)
    pairs = [(run("-c", PANDAS, log), run(MANAGE, "estimate", log, "--json")) for _ in range(repeats + 1)][1:]
    pandas, uncalc = (Cost(*map(min, zip(*costs, strict=True))) for costs in zip(*pairs, strict=True))
    print(f"{laboratory.FIELDS:,} fields, {laboratory.RESULTS * scale:,} results")
    print(f"  pandas  {pandas}\n  uncalc  {uncalc}")
    print(
        f"  ratio   {uncalc.wall / pandas.wall:6.2f}   wall {uncalc.cpu / pandas.cpu:6.2f}   CPU (target: 2)"
    )
    return uncalc


def main() -> None:
    parser = argparse.ArgumentParser(description="Time uncalc estimate against pandas.")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--skip-large", action="store_true", help="leave out the log ten times as large")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # Both programs run from compiled modules, as they do once installed.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        usual = compare(Path(folder), 1, arguments.repeats)
        if not arguments.skip_large:
            large = compare(Path(folder), 10, max(1, arguments.repeats // 2))
            print(
                f"Ten times the rows: {large.wall / usual.wall:.1f} times the wall time and "
                f"{large.cpu / usual.cpu:.1f} times the CPU (target: 12), "
                f"in {large.megabytes:.0f} MB (target: 1,500)"
            )


if __name__ == "__main__":
    main()
