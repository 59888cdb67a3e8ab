"""What an import is to do to the log."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from uncalc.readers.log.differences import changes_between
from uncalc.readers.log.results import ResultRow
from uncalc.readers.table import Flags, Indices


@dataclass
class Change:
    """Two versions of a measurement. There is no new one if the file, read again, no longer gives it."""

    old: ResultRow
    new: ResultRow | None
    state: str
    old_pk: int | None
    """None if the old one is among the new results too, at `old_position`."""
    old_position: int = -1
    position: int = -1
    by_rereading: bool = False

    @property
    def differences(self) -> list[tuple[str, str, str]]:
        return changes_between(self.old, self.new) if self.new else []


@dataclass
class Outcome:
    """For each result read: its identity, and whether it is to count. Then what that does to stored ones."""

    keys: list[str]
    versions: Indices
    repeated: Flags
    is_stored: Flags
    """Of the copies within one import, only one is."""
    known: Flags
    """Whether the log has it already."""
    changes: list[Change] = field(default_factory=list)
    heirs: dict[int, int | None] = field(default_factory=dict)
    """The stored results that stop counting, each with the position of any new one that takes its place."""
    refreshed: dict[int, int] = field(default_factory=dict)
    """The stored results that stay, with the position of the one that brings its batch and the like."""
    remarks: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, keys: Sequence[str]) -> "Outcome":
        none = np.zeros(len(keys), bool)
        return cls(list(keys), np.zeros(len(keys), np.int64), none.copy(), ~none, none)

    def count_as(self, position: int, key: str, version: int) -> None:
        self.keys[position], self.versions[position] = key, version

    def repeat(self, position: int, key: str, version: int) -> None:
        """Make a result a spare copy of one that the log has."""
        self.count_as(position, key, version)
        self.repeated[position] = self.known[position] = True


def declined_version(source: int, number: int) -> int:
    """Return a version number below 0, which tells a declined correction from the measurement's others."""
    return -(source % 2_000_000 * 1000 + number % 1000)
