"""Timing a whole process, start-up included, against a pandas script that reads and groups the same log.

The two take turns, after one run of each to warm up, and each figure is the median of its repeats.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks import laboratory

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


Work = Callable[[Path, int], Cost]
"""Given the log, in a folder of its own, and its scale."""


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


def main(work: Work, target: float) -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--skip-large", action="store_true", help="leave out the log ten times as large")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # Both programs run from compiled modules, as they do once installed.
        for setting in ("PYTHONDONTWRITEBYTECODE", "DATABASE_URL"):
            os.environ.pop(setting, None)
        os.environ["PYTHONPYCACHEPREFIX"] = folder
        log = Path(folder, "log.csv")
        usual = _compare(work, log, 1, arguments.repeats, warm_up=1, target=target)
        if not arguments.skip_large:
            large = _compare(work, log, 10, max(1, arguments.repeats // 2), warm_up=0)
            print(
                f"Ten times the rows: {large.wall / usual.wall:.1f} times the wall time (target: 12), "
                f"in {large.megabytes:.0f} MB (target: 1,500)"
            )


def _compare(work: Work, log: Path, scale: int, repeats: int, warm_up: int, target: float = 0) -> Cost:
    laboratory.write(log, scale)
    pairs = [(run("-c", PANDAS, log), work(log, scale)) for _ in range(warm_up + repeats)][warm_up:]
    pandas, uncalc = (
        Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*pairs, strict=True)
    )
    print(f"{laboratory.FIELDS:,} fields, {laboratory.RESULTS * scale:,} results")
    print(f"  pandas  {pandas}\n  uncalc  {uncalc}")
    ratios = f"{uncalc.wall / pandas.wall:6.2f}   wall {uncalc.cpu / pandas.cpu:6.2f}   CPU"
    print(f"  ratio   {ratios}{f' (target: {target})' if target else ''}", flush=True)
    return uncalc
