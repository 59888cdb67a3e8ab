"""What is said against an estimate. Its reviewer and its report are given the very same list."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from uncalc.metrology.documents import Notice

Level = Literal["serious", "warning", "note"]

VERY_WIDE = 50
"""The reported figure, in percent, from which any method's estimate is flagged."""

_SERIOUS = {
    "watch_mark": "Marked by later results",
    "undercovers": "Back-test failed",
    "earlier_undercovers": "Last estimate failed its back-test",
    "out_of_control": "Out of control",
    "non_detects": "Undetected spikes",
    "very_wide": "Very wide",
    "no_symmetric_interval": "Not symmetric",
    "data_outdated": "Data changed since",
}
ABOUT_THE_EARLIER = frozenset(
    {"watch_mark", "earlier_undercovers", "precision_changed", "bias_changed", "figure_changed"}
)
"""The codes that tell of the estimate that is replaced, and cast no doubt on the new figure."""
# A code that is not here is its own name.
_NAMES = _SERIOUS | {
    "no_matrix_qc": "No matrix QC",
    "short_series": "Few results",
    "sop_undercovers": "SOP's interval too narrow",
    "no_bias": "Bias not measured",
    "not_a_ratio_scale": "No true zero",
    "nonlinear": "Not linear",
    "beyond_limits": "Beyond a control limit",
    "control_pattern": "Control chart",
    "same_data": "Same data as in force",
    "some_data_reused": "Some data as in force",
    "not_comparable": "Method or units changed",
    "before_major_change": "Data before a major change",
    "old_data": "Data over two years old",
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


def named_flag(code: str, message: str, level: Level = "warning") -> Flag:
    """Return a flag with the name of its code. A warning with a serious code becomes serious."""
    level = "serious" if level == "warning" and code in _SERIOUS else level
    return Flag(code, level, _NAMES.get(code, code.replace("_", " ").capitalize()), message)


def flags_of(notices: Iterable[Notice]) -> list[Flag]:
    """Return a calculation's warnings as flags."""
    return [named_flag(notice.code, notice.message) for notice in notices if notice.level == "warning"]


def by_level(flags: Iterable[Flag]) -> list[Flag]:
    """Return the flags with the serious ones first, and the notes last."""
    return sorted(flags, key=lambda flag: ("serious", "warning", "note").index(flag.level))
