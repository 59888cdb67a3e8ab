"""Files for the browser to save."""

import re

from django.http import HttpResponse
from django.utils.http import content_disposition_header


def file_name(text: str, suffix: str) -> str:
    """Return a name that every system can save, whatever a user's text holds."""
    return re.sub(r"[^\w]+", "-", text).strip("-")[:120] + suffix


def download(content: bytes, content_type: str, name: str) -> HttpResponse:
    disposition = content_disposition_header(True, name) or "attachment"
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})
