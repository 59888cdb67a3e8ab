"""HTML to PDF/A-3, by WeasyPrint."""

import contextlib
import io
import threading
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from uncalc import locations
from uncalc.errors import UnavailableError

_WHAT_TO_INSTALL = """\
PDF reports need the Pango library, which this computer lacks. Everything else works without it.
Install it, and then start uncalc again:
  Debian or Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora: sudo dnf install pango
  macOS: brew install pango
  Windows: install MSYS2, and in its shell run: pacman -S mingw-w64-ucrt-x86_64-pango"""

# Pango's font maps are not to be shared between threads that are working at once.
_rendering = threading.Lock()


@cache
def missing_libraries() -> str | None:
    """Return what to install, or None if PDFs can be made.

    The first call loads WeasyPrint, which takes a second.
    """
    try:
        # WeasyPrint prints advice of its own, which would end up in a command's output.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint  # noqa: F401
    except (OSError, ImportError):
        return _WHAT_TO_INSTALL
    return None


def require_libraries() -> None:
    if advice := missing_libraries():
        raise UnavailableError(advice)


@cache
def _stylesheets() -> list[Any]:
    from weasyprint import CSS

    folder = locations.STATIC / "uncalc" / "css"
    return [CSS(string=(folder / name).read_text(encoding="utf-8")) for name in ("results.css", "print.css")]


@cache
def _fonts() -> Any:
    from weasyprint.text.fonts import FontConfiguration

    return FontConfiguration()


def to_pdf(pages: Sequence[str], json_files: Mapping[str, bytes] | None = None) -> bytes:
    """Return one file from HTML documents, each with its own page numbers.

    Styles are given and pictures are inline, so nothing is fetched: any address but `data:` is refused.
    """
    require_libraries()
    from weasyprint import HTML, Attachment
    from weasyprint.urls import URLFetcher

    attachments = [
        Attachment(string=content, name=name, description="The report's data", relationship="Data")
        for name, content in (json_files or {}).items()
    ]
    options = {"pdf_variant": "pdf/a-3b", "attachments": attachments, "stylesheets": _stylesheets()}
    with _rendering:
        fonts = _fonts()
        documents = [
            HTML(string=page, url_fetcher=URLFetcher(allowed_protocols={"data"})).render(fonts, **options)
            for page in pages
        ]
        whole = documents[0].copy([page for document in documents for page in document.pages])
        pdf: bytes = whole.write_pdf(**options)
    return pdf
