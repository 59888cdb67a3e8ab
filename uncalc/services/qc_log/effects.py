"""What follows when no stored result changes, but what they mean or which fields they serve changes."""

from collections.abc import Collection

from uncalc.models.accounts import User
from uncalc.services import follow_ups
from uncalc.services.control import summaries
from uncalc.services.drafts_from_log import sync
from uncalc.services.monitoring import watch


def follow_change(
    user: User, technologies: Collection[int] | None, analytes: Collection[int] | None, reason: str
) -> None:
    """Bring the alarms, the drafts and the watch up to date. None stands for all."""
    summaries.after_change(technologies)
    sync.follow_log(user, analytes, reason)
    follow_ups.schedule(watch.after_change, None if analytes is None else sorted(analytes))
