"""Submitting or approving many estimates, each by the service that does it for one.

A batch advances a few seconds at a time, so no request is long and no lock is held between estimates.
If it is abandoned, what was done stays done and the rest is untouched.
"""

import time
from dataclasses import dataclass, field
from typing import Literal

from django.http import Http404

from uncalc.errors import InputError
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.services.review import workflow

SECONDS_AT_A_TIME = 4.0


@dataclass
class ReviewBatch:
    step: Literal["submit", "approve"]
    remaining: list[tuple[int, str]]
    """Each estimate's key, and what the user saw of it: its version, or for approval `review_token`."""
    signature: str = ""
    done: int = 0
    refused: list[tuple[int, str]] = field(default_factory=list)
    """Each estimate's key, and why."""

    @property
    def total(self) -> int:
        return self.done + len(self.refused) + len(self.remaining)

    def advance(self, user: User) -> None:
        deadline = time.monotonic() + SECONDS_AT_A_TIME
        while self.remaining:
            pk, seen = self.remaining[0]
            try:
                if self.step == "approve":
                    workflow.approve(user, pk, seen, signature=self.signature)
                else:
                    workflow.submit(user, pk, int(seen))
                self.done += 1
            except InputError as error:
                self.refused.append((pk, error.messages[0]))
            except Http404:
                self.refused.append((pk, "There is no such estimate."))
            del self.remaining[0]
            if time.monotonic() >= deadline:
                break

    def refusals(self) -> list[tuple[Estimate | None, str]]:
        estimates = Estimate.objects.with_names()
        found = estimates.in_bulk([pk for pk, _ in self.refused])
        return [(found.get(pk), why) for pk, why in self.refused]
