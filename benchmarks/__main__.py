"""Every benchmark in turn, or those named: `make bench ARGS="serving monte_carlo"`."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TIMINGS = (
    *("estimate_log", "import_log", "wide_table", "serving", "latest_qc"),
    *("report", "year", "apply_results", "load", "monte_carlo"),
)
SIMULATIONS = ("coverage", "calibration_coverage", "sampling_coverage", "watch", "false_alarms", "changes")
NAMES = (*TIMINGS, *SIMULATIONS)


def main() -> int:
    failed = False
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        failed |= subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], cwd=ROOT).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
