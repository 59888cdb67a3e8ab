"""The reasons that a reviewer gives, from a page's boxes to the signature and, if it is refused, back."""

from collections.abc import Mapping, Sequence
from typing import Any

from uncalc.errors import InputError
from uncalc.services.review.questions import shared_warnings
from uncalc.services.review.rows import ReviewRow
from uncalc.services.review.steps import COMMENT_LENGTH


class Answers:
    """Each question has a box, `reason-<question>`, and may have a tick that confirms an earlier reason."""

    def __init__(self, posted: Mapping[str, Any] | None = None) -> None:
        self.typed, self.confirmed = (
            {key.removeprefix(prefix): text for key, text in (posted or {}).items() if key.startswith(prefix)}
            for prefix in ("reason-", "confirm-")
        )
        self.problems: dict[str, str] = {}
        self._placed: set[str] = set()

    @property
    def reasons(self) -> dict[str, str]:
        """By question. What is typed beside a confirmed reason is added to it."""
        return {
            question: " ".join(
                given[question] for given in (self.confirmed, self.typed) if question in given
            ).strip()
            for question in {*self.typed, *self.confirmed}
        }

    def refused(self, error: InputError) -> list[str]:
        """Note which questions were refused, and return all the problems as sentences."""
        self.problems = {problem.place: problem.message for problem in error.problems}
        return [problem.message for problem in error.problems]

    def to(self, question: str) -> dict[str, Any]:
        """Return what `review/reason.html` shows of a question."""
        self._placed.add(question)
        return {
            "question": question,
            "typed": self.typed.get(question, ""),
            "confirmed": self.confirmed.get(question),
            "problem": self.problems.get(question),
            "length": COMMENT_LENGTH,
        }

    def to_warnings(self, rows: Sequence[ReviewRow]) -> list[dict[str, Any]]:
        return [{"warning": warning, **self.to(warning.question)} for warning in shared_warnings(rows)]

    def unplaced(self) -> list[str]:
        """Return what was typed in boxes that the page no longer has. Call it after `to`."""
        return [
            text for question, text in self.typed.items() if text.strip() and question not in self._placed
        ]
