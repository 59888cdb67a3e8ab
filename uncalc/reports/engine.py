"""HTML to PDF/A-3, by WeasyPrint."""

import contextlib
import html
import io
import os
import sys
import threading
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from uncalc import locations
from uncalc.errors import UnavailableError

_WHAT_TO_INSTALL = """\
PDF reports need the Pango library, which this computer lacks. Everything else works without it.
Install it, and then start uncalc again:
  Debian or Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora: sudo dnf install pango
  macOS: brew install pango
  Windows, or any system: install uncalc with conda, which brings Pango, from its environment.yml"""

# Pango's font maps are not to be shared between threads that are working at once.
_rendering = threading.Lock()


@cache
def missing_libraries() -> str | None:
    """Return what to install, or None if PDFs can be made.

    The first call loads WeasyPrint, which takes a second.
    """
    # On Windows, WeasyPrint looks for Pango where MSYS2 puts it, and not where conda does.
    if any((conda := Path(sys.prefix, "Library", "bin")).glob("*pango*.dll")):
        os.environ.setdefault("WEASYPRINT_DLL_DIRECTORIES", str(conda))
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
        pdf: bytes = whole.write_pdf(finisher=_forbid_interpolation, **options)
    return pdf


def _forbid_interpolation(document: Any, pdf: Any) -> None:
    """Switch off the smoothing of every picture and its mask, which PDF/A-3 forbids (ISO 19005-3, 6.2.8)."""
    for each in pdf.objects:
        if "Interpolate" in getattr(each, "extra", ()):
            each.extra["Interpolate"] = "false"


def unprintable(characters: str) -> set[str]:
    """Return those of the characters that no installed font has, by setting them as a report would."""
    require_libraries()
    from weasyprint import HTML

    page = HTML(string="".join(f"<p>{html.escape(character)}</p>" for character in characters))
    with _rendering:
        document = page.render(_fonts(), stylesheets=_stylesheets())
        document.write_pdf()
    return {chr(code) for font in document.fonts.values() for code in font.missing}
