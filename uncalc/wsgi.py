"""The application, for a WSGI server."""

import os
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.db import Error

from uncalc import limits

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "uncalc.settings")
_django = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    from uncalc.services.maintenance import health

    # Here and not on import, which may come before a fork. If it fails, the next request tries again.
    with suppress(Error, OSError):
        health.start_process()
    if environ.get("HTTP_TRANSFER_ENCODING") and not environ.get("CONTENT_LENGTH"):
        _measure_body(environ)
    return _django(environ, start_response)


def _measure_body(environ: dict[str, Any]) -> None:
    """Give a chunked request its length, without which Django takes it to be empty."""
    if not environ.get("wsgi.input_terminated"):
        return
    body = tempfile.SpooledTemporaryFile(max_size=1000**2)  # noqa: SIM115  It lasts as long as the request.
    while body.tell() <= limits.REQUEST_BYTES and (chunk := environ["wsgi.input"].read(2**16)):
        body.write(chunk)
    environ.update({"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body})
    body.seek(0)
