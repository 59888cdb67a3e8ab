"""Every benchmark in turn, or those named: `make bench ARGS="serving monte_carlo"`."""

import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
NAMES = ("estimate_log", "import_log", "serving", "monte_carlo", "coverage", "watch")


def main() -> int:
    failed = False
    for name in sys.argv[1:] or NAMES:
        print(f"\n== {name}", flush=True)
        environment = {**os.environ, "PYTHONPATH": str(HERE.parent)}
        failed |= subprocess.run([sys.executable, HERE / f"{name}.py"], env=environment).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
