"""Submitting many drafts, each by the service that does it for one.

A batch advances a few seconds at a time, so no request is long and no lock is held between drafts.
If it is abandoned, what was done stays done and the rest is untouched.
"""

import time
from dataclasses import dataclass, field

from django.http import Http404

from uncalc.errors import InputError
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.services.review import workflow

SECONDS_AT_A_TIME = 4.0


@dataclass
class SubmissionBatch:
    remaining: list[tuple[int, int]]
    """Each draft's key, and the version that the user saw."""
    technology: int | None = None
    """The test method whose review it was started from."""
    done: int = 0
    refused: list[tuple[int, str]] = field(default_factory=list)
    """Each draft's key, and why."""

    @property
    def total(self) -> int:
        return self.done + len(self.refused) + len(self.remaining)

    def advance(self, user: User) -> None:
        deadline = time.monotonic() + SECONDS_AT_A_TIME
        while self.remaining:
            pk, version = self.remaining[0]
            try:
                workflow.submit(user, pk, version)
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
