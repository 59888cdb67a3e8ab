"""What is said against an estimate. Its reviewer and its report are given the very same list."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from uncalc.metrology.documents import Notice

Level = Literal["serious", "warning", "note"]

# The calculations' warnings that are answered for each estimate apart.
SERIOUS_NOTICES = frozenset({"undercovers", "non_detects", "very_wide", "no_symmetric_interval"})
# A code that is not here is its own name.
_NAMES = {
    "undercovers": "Back-test failed",
    "non_detects": "Undetected spikes",
    "very_wide": "Very wide",
    "no_symmetric_interval": "Not symmetric",
    "no_matrix_qc": "No matrix QC",
    "short_series": "Few results",
    "sop_undercovers": "SOP's interval too narrow",
    "no_bias": "Bias not measured",
    "not_a_ratio_scale": "No true zero",
    "nonlinear": "Not linear",
}


@dataclass(frozen=True)
class Flag:
    code: str
    level: Level
    """What is serious is answered for each estimate, a warning once for all that share it, a note never."""
    name: str
    message: str
    reason: str = ""
    """The approver's answer."""


def flags_of(notices: Iterable[Notice]) -> list[Flag]:
    """Return a calculation's warnings as flags."""
    return [
        Flag(
            notice.code,
            "serious" if notice.code in SERIOUS_NOTICES else "warning",
            _NAMES.get(notice.code, notice.code.replace("_", " ").capitalize()),
            notice.message,
        )
        for notice in notices
        if notice.level == "warning"
    ]


def by_level(flags: Iterable[Flag]) -> list[Flag]:
    """Return the flags with the serious ones first, and the notes last."""
    return sorted(flags, key=lambda flag: ("serious", "warning", "note").index(flag.level))
