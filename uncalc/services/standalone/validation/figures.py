"""One computed figure against what was expected and what the source prints."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from uncalc.metrology.rounding import plain

RELATIVE_TOLERANCE = 1e-6
# An expected zero has no relative tolerance, and may come out as binary residue.
_RESIDUE = 1e-12

ABSENT: Any = object()
"""Stands for a figure that the output lacks, or that the example does not state."""


@dataclass(frozen=True)
class FigureCheck:
    label: str
    computed: Any
    expected: Any = ABSENT
    printed: str = ""
    within: float | None = None
    """Replaces the usual tolerance: of `expected` if there is one, and else of `printed`."""
    is_slip: bool = False
    """The source's figure is known to be wrong, and the example's note says why."""

    @property
    def agrees(self) -> bool:
        if self.computed is ABSENT:
            return False
        if self.expected is ABSENT:
            return self._is_as_printed
        return self._is_as_expected and (not self.printed or self.is_slip or self._is_as_printed)

    @property
    def _is_as_expected(self) -> bool:
        if not (_is_number(self.expected) and _is_number(self.computed)):
            return bool(self.computed == self.expected)
        usual = max(RELATIVE_TOLERANCE * abs(self.expected), _RESIDUE)
        return bool(abs(self.computed - self.expected) <= (usual if self.within is None else self.within))

    @property
    def _is_as_printed(self) -> bool:
        """Return whether it agrees with the source, to one unit of the last digit printed."""
        if not (self.printed and _is_number(self.computed)):
            return False
        printed = Decimal(self.printed)
        unit = 10.0 ** int(printed.as_tuple().exponent)
        within = unit if self.within is None or self.expected is not ABSENT else self.within
        return bool(abs(self.computed - float(printed)) <= within * (1 + 1e-9))

    @property
    def expected_text(self) -> str:
        if self.within is not None:
            return (
                f"{self.printed if self.expected is ABSENT else _text(self.expected)} ± {plain(self.within)}"
            )
        return "" if self.expected is ABSENT else _text(self.expected)

    @property
    def computed_text(self) -> str:
        return "missing" if self.computed is ABSENT else _text(self.computed)

    def __str__(self) -> str:
        figures = {"printed": self.printed, "expected": self.expected_text, "computed": self.computed_text}
        return f"{self.label}: " + ", ".join(f"{name} {text}" for name, text in figures.items() if text)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _text(value: Any) -> str:
    """Return a figure as it is shown.

    Numbers have eight digits, which show any difference beyond the tolerance.
    """
    if value is None:
        return "not measured"
    if isinstance(value, list):
        return ", ".join(map(_text, value)) or "none"
    return plain(float(f"{value:.8g}")) if _is_number(value) else str(value).replace("_", " ")
