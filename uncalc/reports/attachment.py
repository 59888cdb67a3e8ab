"""The data that a report carries: their fingerprint, and reading them back out of a PDF."""

import hashlib
import io
import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from uncalc.errors import InputError

ATTACHMENT = "estimate.json"


def fingerprint_of(attachment: Mapping[str, Any]) -> str:
    """Return SHA-256 of every key but `fingerprint`, as ASCII JSON with sorted keys and no spaces."""
    content = {key: value for key, value in attachment.items() if key != "fingerprint"}
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def attached_to(pdf: bytes, name: str) -> list[bytes]:
    """Return each different content attached as `estimate.json`. A report as it was made has exactly one."""
    with _reading(pdf, name) as reader:
        found = list(dict.fromkeys(reader.attachments.get(ATTACHMENT, [])))
    if not found:
        raise InputError.at(
            name,
            f"has no attachment named {ATTACHMENT}. Either uncalc did not make it, or it is a printed or "
            "scanned copy, which loses the attachment.",
        )
    return found


def page_texts(pdf: bytes, name: str) -> list[str]:
    with _reading(pdf, name) as reader:
        # After a character that no font had, pypdf reads the rest of that font's text a byte at a time.
        return [page.extract_text().replace("\0", "") for page in reader.pages]


@contextmanager
def _reading(pdf: bytes, name: str) -> Iterator[Any]:
    from pypdf import PdfReader, errors

    if b"%PDF-" not in pdf[:1024]:
        raise InputError.at(name, "is not a PDF file.")
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        yield PdfReader(io.BytesIO(pdf))
    except (errors.FileNotDecryptedError, errors.DependencyError):
        raise InputError.at(name, "is encrypted, which a report from uncalc never is.") from None
    except errors.LimitReachedError:
        raise InputError.at(name, "has a part that unpacks to more than the limit of 75 MB.") from None
    except Exception:  # On a damaged file pypdf raises errors of nearly every built-in kind.
        raise InputError.at(name, "is damaged or cut short, and cannot be read as a PDF.") from None
