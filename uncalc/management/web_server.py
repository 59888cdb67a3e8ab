"""The web server of `uncalc serve`."""

import json
import socket
from typing import Any

import waitress
from django.conf import settings
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from uncalc import limits
from uncalc.errors import error_document
from uncalc.wsgi import application

READING_THREADS = 8


class _ErrorTask(ErrorTask):
    """Waitress's own refusals, of which that of a large request is put in uncalc's words."""

    def execute(self) -> None:
        if self.request.error.code == 413:
            self.request.error.to_response = self.too_large
        super().execute()

    def too_large(self, ident: str) -> tuple[str, list[tuple[str, str]], bytes]:
        kind, body = "text/plain; charset=utf-8", limits.REQUEST_TOO_LARGE
        if self.request.path.startswith("/api/"):
            kind, body = "application/json", json.dumps(error_document(body))
        return "413 Content Too Large", [("Content-Type", kind)], body.encode()


class _Channel(HTTPChannel):
    error_task_class = _ErrorTask


def create_server(listener: socket.socket) -> Any:
    server = waitress.create_server(
        application,
        sockets=[listener],
        threads=limits.WAITING_CHANGES + READING_THREADS,
        connection_limit=400,
        ident="uncalc",
        max_request_body_size=limits.REQUEST_BYTES,
        clear_untrusted_proxy_headers=not settings.SECURE_PROXY_SSL_HEADER,
    )
    server.channel_class = _Channel
    return server
