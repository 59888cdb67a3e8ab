"""`uncalc estimate --json` on a year's log.

python -m benchmarks.estimate_log [--repeats 7] [--skip-large]
"""

from benchmarks.against_pandas import MANAGE, main, run

if __name__ == "__main__":
    main(lambda log, scale: run(MANAGE, "estimate", log, "--json"), target=5)
