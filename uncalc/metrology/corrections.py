"""Wrong figures that a release has put right, by which `uncalc verify` explains an older report.

Those of one method are in its `Method.corrections`, and those that concern any method are here.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any


@dataclass(frozen=True)
class Correction:
    version: str
    """The first release that has it."""
    description: str
    """What was wrong, as a sentence for an assessor."""
    applies: Callable[[dict[str, Any], dict[str, Any]], bool]
    """Whether a report's input and output documents, as they were issued, are among those that it changes."""
    paths: tuple[str, ...]
    """What it may change, such as `output.decision.*`. `input` means that the input is now refused."""

    def explains(self, path: str, software: str, given: dict[str, Any], output: dict[str, Any]) -> bool:
        """Return whether it accounts for a difference at `path` in a report made by that version."""
        if release_number(software) >= release_number(self.version):
            return False
        try:
            return any(fnmatchcase(path, each) for each in self.paths) and self.applies(given, output)
        except (AttributeError, LookupError, TypeError, ValueError):
            return False  # The documents come from a file, and may have any shape.


def release_number(version: str) -> list[int]:
    """Return a version in a form that sorts."""
    return [int(part) for part in re.findall(r"[0-9]+", version)[:3]]


CORRECTIONS: tuple[Correction, ...] = (
    Correction(
        "0.2.0",
        "A statement of conformity could round the result until it seemed to contradict the outcome. It now "
        "shows the digits that decide.",
        lambda given, output: "limit" in given,
        ("output.decision.statement",),
    ),
)
