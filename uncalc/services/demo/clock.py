"""Setting Django's clock back, since the history cannot be given other dates once it is written."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta, tzinfo
from unittest import mock

from django.utils import timezone


@contextmanager
def days_ago(days: float) -> Iterator[None]:
    """Set Django's clock back.

    It holds for the whole process, so it is for a command and never for a server.
    """

    class AnyDatetime(type):
        def __instancecheck__(cls, value: object) -> bool:
            return isinstance(value, datetime)

    class Earlier(metaclass=AnyDatetime):
        @staticmethod
        def now(tz: tzinfo | None = None) -> datetime:
            return datetime.now(tz) - timedelta(days)

    # Models hold `timezone.now` itself as a default, so what it reads is replaced, and not the function.
    with mock.patch.object(timezone, "datetime", Earlier):
        yield
