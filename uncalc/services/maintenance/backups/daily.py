"""A backup each day, and which of them to keep."""

import hashlib
import logging
import shutil
import threading
import time
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import connections
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.backups import DailyBackup
from uncalc.models.history import HistoryEntry
from uncalc.services import locks
from uncalc.services.accounts import laboratory
from uncalc.services.maintenance import schema
from uncalc.services.maintenance.backups.create import back_up

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(hours=1)
OVERDUE_AFTER = timedelta(days=2)
SECONDS_BETWEEN_LOOKS = 10
# The last backup of each of so many days, weeks and months on which there was one.
_KEPT: tuple[tuple[int, Callable[[datetime], Hashable]], ...] = (
    (7, lambda at: at.date()),
    (4, lambda at: at.isocalendar()[:2]),
    (12, lambda at: (at.year, at.month)),
)
_STAMP = "%Y-%m-%d-%H%M%S"


class BackupStatus(NamedTuple):
    last: DailyBackup | None
    """The last that succeeded."""
    problem: str


def folder() -> Path:
    named = settings.BACKUP_FOLDER
    return Path(named).expanduser().resolve() if named else settings.DATA_FOLDER / "backups"


def status() -> BackupStatus:
    attempts = list(DailyBackup.objects.all())
    last = next((each for each in reversed(attempts) if not each.error), None)
    if attempts and attempts[-1].error:
        return BackupStatus(last, f"The last daily backup failed. {attempts[-1].error}")
    if last and timezone.now() - last.at > OVERDUE_AFTER:
        return BackupStatus(
            last, f"No daily backup has been made for {(timezone.now() - last.at).days} days."
        )
    return BackupStatus(last, "")


def start(target: Path) -> None:
    """Make the backups in a thread of this process, for as long as it lasts."""
    threading.Thread(target=_keep_backing_up, args=[target], daemon=True).start()


def _keep_backing_up(target: Path) -> None:
    while True:
        time.sleep(SECONDS_BETWEEN_LOOKS)
        try:
            failed = bool(schema.is_current() and (made := back_up_if_due(target)) and made.error)
        except Exception:
            logger.exception("The daily backup failed.")
            failed = True
        connections.close_all()
        if failed:
            time.sleep(RETRY_AFTER.total_seconds())


def back_up_if_due(target: Path) -> DailyBackup | None:
    """Make today's backup unless there is one, or nothing to keep. Return how the attempt went."""
    with timezone.override(laboratory.time_zone()):
        done = DailyBackup.objects.filter(error="", at__date=timezone.localdate())
        if done.exists() or not (first := HistoryEntry.objects.order_by("pk").first()):
            return None
        # Installations that share a folder leave each other's files alone.
        prefix = f"uncalc-{hashlib.sha256(first.at.isoformat().encode()).hexdigest()[:6]}-"
        with locks.held_if_free("daily-backup") as taken:
            return _attempt(target, prefix) if taken and not done.exists() else None


def _attempt(target: Path, prefix: str) -> DailyBackup:
    path = target / f"{prefix}{timezone.localtime():{_STAMP}}.zip"
    attempt = DailyBackup(path=str(path))
    try:
        # Not its parents: a drive that is not connected must fail.
        target.mkdir(mode=0o700, exist_ok=True)
        for cut_short in target.glob(f".{prefix}*"):
            shutil.rmtree(cut_short, ignore_errors=True)
        back_up(path)
        _prune(target, prefix)
    except (InputError, OSError) as error:
        attempt.error = f"{target}: {error.strerror}." if isinstance(error, OSError) else str(error)
        logger.error("The daily backup failed. %s", attempt.error)
    attempt.save()
    earlier = DailyBackup.objects.exclude(pk=attempt.pk)
    (earlier.exclude(error="") if attempt.error else earlier).delete()
    return attempt


def to_keep(times: Iterable[datetime]) -> set[datetime]:
    kept, in_order = set(), sorted(times)
    for count, period_of in _KEPT:
        kept |= set(list({period_of(at): at for at in in_order}.values())[-count:])
    return kept


def _prune(target: Path, prefix: str) -> None:
    files = {}
    for path in target.glob(f"{prefix}*.zip"):
        with suppress(ValueError):
            files[datetime.strptime(path.stem.removeprefix(prefix), _STAMP)] = path
    for at in files.keys() - to_keep(files):
        files[at].unlink()
