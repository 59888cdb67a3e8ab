"""What a method declares so that the log can feed it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, cast

from uncalc.metrology.registry import NAMES, get_method, has_module, method_module
from uncalc.readers.log.codes import KIND_NAMES, Kind
from uncalc.readers.table import Floats, Indices

if TYPE_CHECKING:
    from uncalc.worksheets.from_log.selector import Selector

NOT_DETECTED = "ND"


@dataclass(frozen=True, eq=False)
class SelectedSeries:
    """A series of a worksheet."""

    form: str
    at: Indices
    """Each point's position in the field's results. Those that are left out become excluded points."""
    columns: list[list[str]]
    figures: dict[str, str] = field(default_factory=dict)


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


def kind_name(kind: str) -> str:
    return KIND_NAMES[cast(Kind, kind)]


def cell(value: float) -> str:
    """Return a figure to ten digits, which drops binary residue and nothing that was measured."""
    return f"{value + 0.0:.10g}"


def cells(values: Floats) -> list[str]:
    """Return figures as cells. NaN is a non-detect."""
    listed = (values + 0.0).tolist()
    if listed and listed.count(listed[0]) == len(listed):
        return [cell(listed[0]).replace("nan", NOT_DETECTED)] * len(listed)
    return ("%.10g\n" * len(listed) % tuple(listed)).replace("nan", NOT_DETECTED).split()


@cache
def chooses_report(method: str) -> bool:
    """Return whether a method has more than one figure to report."""
    return "report" in get_method(method).input.model_fields
