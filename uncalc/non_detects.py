"""The words and signs by which laboratories write a result that was not detected."""

import re
import unicodedata

NON_DETECT_WORDS = r"n\.?d\.?|n/d|b[dqr]l|blo[dq]|blq|lt|less than|(?:not |non-? ?|un)detect(?:ed)?"
_NON_DETECT = re.compile(
    rf"(?:<=? ?(?:[a-z]{{2,4}}\b)?|(?:u|{NON_DETECT_WORDS})(?![a-z]))"
    r" ?(?:\(? ?<? ?[0-9.,][0-9., e+-]*\)?)? ?(?:uj?|%|[a-zμ]{1,4}/[a-z]{1,3})?|[0-9.,]+ ?uj?"
)
# U with further flags. Only in capitals, since uW is a unit.
_FLAGGED = re.compile(r"[0-9.,]+ ?U[JNBDEHW*]{1,3}")


def is_non_detect(text: str) -> bool:
    """Return whether a text such as `<0.5`, `ND`, `BQL (0.096)` or `0.5 U` says "not detected"."""
    text = unicodedata.normalize("NFKC", text[:400]).replace("≤", "<").strip()
    return bool(_NON_DETECT.fullmatch(text.lower()) or _FLAGGED.fullmatch(text))
