"""Pages give times, and reckon days, in the laboratory's time zone."""

from typing import Any

from django.core.signals import request_finished
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from uncalc.services.accounts import laboratory
from uncalc.views.headers import Handler


def laboratory_time(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        timezone.activate(laboratory.time_zone())
        return get_response(request)

    return middleware


@receiver(request_finished)
def _leave_zone(**signal: Any) -> None:
    """Leave the laboratory's time zone once a request has finished.

    Not in the middleware, since a streamed response is written after that returns.
    """
    timezone.deactivate()
