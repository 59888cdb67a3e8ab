"""What a method takes from a field's results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import cast

import numpy as np

from uncalc.metrology.registry import NAMES, has_module, method_module
from uncalc.readers.log.codes import KIND_NAMES, Kind
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.table import Floats, Indices


@dataclass(frozen=True)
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
    remarks: list[str] = field(default_factory=list)
    """What was chosen or assumed, for the draft's history."""


@dataclass(frozen=True)
class Drafter:
    kinds: tuple[str, ...]
    """The kinds of result that it can use."""
    fill: Callable[[FieldResults], DraftData]
    """Raises InputError, saying what the field lacks."""


@cache
def drafters() -> dict[str, Drafter]:
    return {name: method_module(name, "from_log").DRAFTER for name in NAMES if has_module(name, "from_log")}


def positions(field: FieldResults, kind: str, *needed: Floats) -> Indices:
    """Return a kind's results that have these figures, oldest first, with those that are left out for a
    reason.
    """
    at = field.series.get(kind, np.zeros(0, np.int64))
    if kind in field.left_out:
        reasoned = [each for each in field.left_out[kind].tolist() if field.results.left_out[each]]
        at = np.sort(np.concatenate([at, np.array(reasoned, np.int64)]))
    for figure in needed:
        at = at[np.isfinite(figure[at])]
    return at


def kind_name(kind: str) -> str:
    return KIND_NAMES[cast(Kind, kind)]


def cells(values: Floats) -> list[str]:
    """Return figures as cells, to ten digits, which drops binary residue and nothing that was measured."""
    listed = (values + 0.0).tolist()
    if listed and listed.count(listed[0]) == len(listed):
        return [f"{listed[0]:.10g}"] * len(listed)
    return [f"{value:.10g}" for value in listed]
