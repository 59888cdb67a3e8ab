"""Sizes past which input is refused. Each refusal names its limit."""

FILE_BYTES = 500 * 1000**2
REQUEST_BYTES = 2 * 1000**3
UNPACKED_BYTES = 2 * 1000**3
ROWS = 3_000_000
COLUMNS = 2_000
SERIES_POINTS = 100_000
BUDGET_SOURCES = 200
FORMULA_CHARACTERS = 2_000
FORMULA_LEVELS = 50
TRIALS = 10_000_000
WAITING_CHANGES = 24
"""Changes that a process lets wait for a lock. `uncalc serve` has more threads, so reading goes on."""

REQUEST_TOO_LARGE = f"One upload may come to {REQUEST_BYTES // 1000**3} GB in all. Send fewer files at once."
