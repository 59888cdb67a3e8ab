"""What a method declares so that the log can feed it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from uncalc.metrology.registry import NAMES, get_method, has_module, method_module
from uncalc.worksheets.from_log.selector import Selector
from uncalc.worksheets.from_log.series import SelectedSeries
from uncalc.worksheets.from_log.series import kind_name as kind_name


@dataclass(frozen=True)
class DraftData:
    series: dict[str, SelectedSeries]
    settings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Drafter:
    fill: Callable[[Selector], DraftData]
    """Raises InputError, saying what the field lacks."""
    any_scale: bool = False
    """Whether it has an absolute basis, and so serves a scale with no true zero, such as pH."""
    of_one_sample: tuple[str, ...] = ()
    """The series that belong to one sample's result, and so never carry over to the next estimate."""


@cache
def drafters() -> dict[str, Drafter]:
    return {name: method_module(name, "from_log").DRAFTER for name in NAMES if has_module(name, "from_log")}


@cache
def chooses_report(method: str) -> bool:
    """Return whether a method has more than one figure to report."""
    return "report" in get_method(method).input.model_fields
