"""How often the watch marks a stable field, and how soon it marks a changed one.

    python -m benchmarks.watch

Every field is looked at after every new spike, which is the most that any schedule of imports can do.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from scipy.special import fdtrc, fdtri

from uncalc.metrology.checks.comparison import SeriesStatistics
from uncalc.metrology.checks.coverage import Floats
from uncalc.metrology.checks.evidence import log_evidence
from uncalc.metrology.checks.watch import THRESHOLD, marks, watch

SEED = 17025
FIELDS = 20_000
SIZES = (10, 20, 40, 60, 100)
Draw = Callable[[tuple[int, int]], Floats]


def ever_marked(
    draw: Draw, n: int, spikes: int, factor: float = 1, shift: float = 0, after: int = 0, fields: int = FIELDS
) -> float:
    """The percentage of fields marked within `spikes` spikes of a change that comes `after` stable ones."""
    behind, later = draw((fields, n)), draw((fields, after + spikes))
    later[:, after:] = later[:, after:] * factor + shift
    sd, bias = behind.std(axis=1, ddof=1), behind.mean(axis=1)
    marked = np.zeros(fields, dtype=bool)
    for seen in range(after + 1, after + spikes + 1):
        marked |= log_evidence(n, sd, bias, later[:, :seen])[0] >= math.log(THRESHOLD)
    return 100 * float(marked.mean())


def ceiling(n: int) -> float:
    """The power of one F test on 20 spikes that spends the whole 1 % on a larger standard deviation."""
    return 100 * float(fdtrc(19, n - 1, fdtri(19, n - 1, 0.99) / 4))


def laboratory(rng: np.random.Generator, changed: int, factor: float, shift: float) -> list[int]:
    """2,000 fields of 20 results, with 20 new spikes each: clear and possible marks, right and false."""
    behind, later = rng.normal(-5, 8, (2, 2000, 20))
    later[:changed] = (later[:changed] + 5) * factor - 5 + 8 * shift
    found = marks(
        {
            field: watch(SeriesStatistics(20, float(old.std(ddof=1)), float(old.mean())), new.tolist())
            for field, (old, new) in enumerate(zip(behind, later, strict=True))
        }
    )
    return [
        sum(mark == level and (field < changed) == right for field, mark in found.items())
        for right in (True, False)
        for level in ("clear", "possible")
    ]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main() -> None:
    rng = np.random.default_rng(SEED)
    normal: Draw = rng.standard_normal
    cases: dict[str, Callable[[int], float]] = {
        "Stable, 20 spikes": lambda n: ever_marked(normal, n, 20),
        "Stable, 100 spikes": lambda n: ever_marked(normal, n, 100),
        "Stable, 300 spikes": lambda n: ever_marked(normal, n, 300, fields=FIELDS // 4),
        "Stable with heavy tails (t, 5 d.f.), 20 spikes": lambda n: ever_marked(
            lambda shape: rng.standard_t(5, shape), n, 20
        ),
        "Shift of 2 sd, 20 spikes": lambda n: ever_marked(normal, n, 20, shift=2),
        "Shift of 2 sd after 50 stable spikes, 20 more": lambda n: ever_marked(
            normal, n, 20, shift=2, after=50
        ),
        "Doubled sd, 20 spikes": lambda n: ever_marked(normal, n, 20, factor=2),
        "Doubled sd, 20 spikes: one F test at 1 %, for comparison": ceiling,
        "Doubled sd, 40 spikes": lambda n: ever_marked(normal, n, 40, factor=2),
        "Doubled sd after 50 stable spikes, 20 more": lambda n: ever_marked(
            normal, n, 20, factor=2, after=50
        ),
        "Tripled sd, 20 spikes": lambda n: ever_marked(normal, n, 20, factor=3),
    }
    row("Fields marked, %", *(f"n = {n}" for n in SIZES))
    row(*["---"] * (len(SIZES) + 1))
    for name, case in cases.items():
        row(name, *(f"{share:.{2 if share < 10 else 1}f}" for share in map(case, SIZES)))
    print()
    row("2,000 fields", "Changed: clear", "Changed: possible", "Stable: clear", "Stable: possible")
    row(*["---"] * 5)
    for name, change in (
        ("None changed", (0, 1, 0)),
        ("20 shifted by 2 sd", (20, 1, 2)),
        ("20 with a doubled sd", (20, 2, 0)),
    ):
        counts = np.mean([laboratory(rng, *change) for _ in range(10)], axis=0)
        row(name, *(f"{count:.1f}" for count in counts))


if __name__ == "__main__":
    main()
