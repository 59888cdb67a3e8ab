"""The made-up laboratory's QC results."""

import csv
import io
import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from uncalc.names import Names
from uncalc.readers.log.template import HEADINGS

FIRST_DAY = 3 * 365
_DAYS_BETWEEN_BATCHES = 17


@dataclass(frozen=True)
class DemoField:
    """How one field of testing behaves. Standard deviations and recoveries are in percent."""

    names: Names
    units: str
    spike: float
    scatter: tuple[float, float, float, float]
    """Of ICS, ICV, LCS and MIS."""
    recovery: float
    """Of matrix spikes. Control samples lie halfway between that and 100."""
    field_splits: bool = False
    drops_after: int = 0
    """So many days ago, matrix spikes began to recover less."""


def batches(tests: Sequence[DemoField], today: date) -> Iterator[tuple[int, dict[str, object]]]:
    """Yield every result, oldest first, with how many days ago it was analysed. The figures never change."""
    for days in range(FIRST_DAY, 0, -_DAYS_BETWEEN_BATCHES):
        for test in tests:
            shared = dict(zip(HEADINGS, test.names, strict=False))
            shared |= {"units": test.units, "date": str(today - timedelta(days))}
            for row in _batch(test, days):
                yield days, {**shared, **row, "sample_id": f"{row['qc_type']}-{FIRST_DAY - days:04}"}


def _batch(test: DemoField, days: int) -> Iterator[dict[str, object]]:
    chance = random.Random(f"{test.names} {days}")
    in_matrix = test.recovery - (22 if days < test.drops_after else 0)
    recoveries = (100, 100, (100 + test.recovery) / 2, in_matrix)
    native = test.spike * chance.uniform(0.1, 0.6)
    for code, recovery, sd in zip(("CCV", "ICV", "LCS", "MS"), recoveries, test.scatter, strict=True):
        found = test.spike * chance.gauss(recovery, sd) / 100
        parent = {"parent": f"{native:.4g}", "result": f"{native + found:.4g}"} if code == "MS" else {}
        yield {"qc_type": code, "result": f"{found:.4g}", "reference": test.spike, **parent}
    if test.field_splits:
        split = native * math.exp(chance.gauss(0, 3 * test.scatter[-1] / 100))
        yield {"qc_type": "FDS", "result": f"{split:.4g}", "parent": f"{native:.4g}"}
    yield {"qc_type": "MB", "result": f"{chance.gauss(0, test.spike / 100):.2g}"}


def as_export(rows: Sequence[dict[str, object]]) -> bytes:
    writer = csv.DictWriter(text := io.StringIO(), HEADINGS)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()
