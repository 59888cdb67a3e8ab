"""Errors that a person can correct."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

MAX_PROBLEMS_LISTED = 50


@dataclass(frozen=True)
class Problem:
    """What is wrong, and where: a dotted path in a document, or a file's sheet, row and column."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(ValueError):
    """Input that cannot be used, with every problem found in it."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    @classmethod
    def at(cls, place: str, message: str) -> InputError:
        return cls([Problem(place, message)])

    @property
    def messages(self) -> list[str]:
        """The problems as sentences, cut to a length that a person will read."""
        listed = [str(problem) for problem in self.problems[:MAX_PROBLEMS_LISTED]]
        if (more := len(self.problems) - len(listed)) > 0:
            listed.append(f"… and {more:,} more.")
        return listed

    def __str__(self) -> str:
        return "\n".join(self.messages)


def error_document(problems: list[Problem] | str) -> dict[str, list[dict[str, str]]]:
    """Return the JSON body with which the API refuses a request."""
    listed = [Problem("", problems)] if isinstance(problems, str) else problems[:MAX_PROBLEMS_LISTED]
    return {"errors": [{"path": problem.place, "message": problem.message} for problem in listed]}


class UnavailableError(RuntimeError):
    """Something that the work needs is not installed. The message says what to install."""
