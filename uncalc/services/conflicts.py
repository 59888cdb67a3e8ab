"""Refusing a change to something that has moved on since the user saw it."""

from django.http import Http404

from uncalc.errors import InputError, Problem
from uncalc.models.estimates import Estimate


class ConflictError(InputError):
    """A change that was refused as stale.

    The estimate is no longer at the version, or in the state, that the user saw.
    """

    def __init__(self, message: str) -> None:
        super().__init__([Problem("", message)])


def lock_estimate(pk: int, version: int) -> Estimate:
    """Return the estimate, held until the transaction ends, provided that it is still at this version."""
    estimate = Estimate.objects.select_for_update().filter(pk=pk).first()
    if estimate is None:
        raise Http404("There is no such estimate.")
    if estimate.version != version:
        last = estimate.history.first()
        by = f" by {last.who}" if last else ""
        raise ConflictError(f"{estimate} was changed{by} after you opened it, so nothing was saved.")
    return estimate
