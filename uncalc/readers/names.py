"""Headings and codes as they are compared: whatever their case, spacing and punctuation."""

from __future__ import annotations

import re
import unicodedata


def words(text: str) -> list[str]:
    """Return the lower-case words of a heading or a code, without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text[:300]) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", plain.casefold())


def squeezed(text: str) -> str:
    """Return a heading or a code as one word: `Sample_Type` and `sample type` are both `sampletype`."""
    return "".join(words(text))
