"""Answering at once, with nothing typed lost, when a change cannot be saved or is too large to be taken."""

import threading
from contextlib import ExitStack, suppress

from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from uncalc import limits
from uncalc.errors import error_document
from uncalc.services import outages
from uncalc.views.access import is_from_script
from uncalc.views.headers import Handler

MAX_WAIT_SECONDS = 5
RETRY_SECONDS = 15

_SECRETS = ("password", "again", "present")


class OutageMiddleware:
    def __init__(self, get_response: Handler) -> None:
        self.get_response, self.places = get_response, threading.Semaphore(limits.WAITING_CHANGES)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if length.isdecimal() and int(length) > limits.REQUEST_BYTES:
            return _for_a_program(request, limits.REQUEST_TOO_LARGE, 413) or render(
                request, "413.html", {"message": limits.REQUEST_TOO_LARGE}, status=413
            )
        with ExitStack() as stack:
            may_wait = request.method in ("GET", "HEAD")
            if not may_wait and (may_wait := self.places.acquire(blocking=False)):
                stack.callback(self.places.release)
            try:
                stack.enter_context(outages.waiting_at_most(MAX_WAIT_SECONDS if may_wait else 0.2))
            except Error as error:
                if response := self.process_exception(request, error):
                    return response
                raise
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not (message := outages.explain(error)):
            return None
        response = _for_a_program(request, message, 503) or _offer_to_send_again(request, message)
        response["Retry-After"], response["Cache-Control"] = str(RETRY_SECONDS), "no-store"
        return response


def _for_a_program(request: HttpRequest, message: str, status: int) -> HttpResponse | None:
    if request.path.startswith("/api/"):
        return JsonResponse(error_document(message), status=status)
    return JsonResponse({"errors": [message]}, status=status) if is_from_script(request) else None


def _offer_to_send_again(request: HttpRequest, message: str) -> HttpResponse:
    """Return a page with the form as it was sent. Passwords and files have to be given again."""
    context: dict[str, object] = {"message": message, "user": None}
    with suppress(OSError):  # A full disk may be why the upload could not be read.
        sent = [(name, value) for name, values in request.POST.lists() for value in values]
        secret = {name for name, value in sent if name in _SECRETS and value}
        context |= {
            "typed": [(name, value) for name, value in sent if name not in secret],
            "secrets": [name for name in request.POST if name in secret],
            "files": list(request.FILES.lists()),
        }
    return render(request, "503.html", context, status=503)
