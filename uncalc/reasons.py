"""The reason that a person gives for a change."""

from uncalc.errors import InputError
from uncalc.names import clean_text

MAX_REASON_LENGTH = 1_000


def clean_reason(reason: str, request: str = "Give the reason") -> str:
    """Return a reason as one line of text, or raise InputError if there is none or it is too long."""
    if not (reason := clean_text(reason)) or len(reason) > MAX_REASON_LENGTH:
        raise InputError.at("", f"{request}, in {MAX_REASON_LENGTH:,} characters at most.")
    return reason
