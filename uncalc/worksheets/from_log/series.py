"""A series that was selected from the log, as the text of a worksheet's cells."""

from dataclasses import dataclass, field
from typing import cast

from uncalc.readers.log.codes import KIND_NAMES, Kind
from uncalc.readers.table import Floats, Indices

NOT_DETECTED = "ND"


@dataclass(frozen=True, eq=False)
class SelectedSeries:
    """A series of a worksheet."""

    form: str
    at: Indices
    """Each point's position in the field's results. Those that are left out become excluded points."""
    columns: list[list[str]]
    figures: dict[str, str] = field(default_factory=dict)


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
