"""Units of concentration: their spellings, and the factors between them."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from uncalc.names import name_key

_PREFIXES = {"p": -12, "n": -9, "µ": -6, "m": -3, "c": -2, "d": -1, "": 0, "k": 3}
_BASES = {"g": "g", "l": "L", "mol": "mol", "eq": "eq", "bq": "Bq", "ci": "Ci", "s": "S", "m": "m"}
_PARTS = {
    prefix + base: (prefix + spelling, spelling, power)
    for base, spelling in _BASES.items()
    for prefix, power in _PREFIXES.items()
} | {"m3": ("m³", "L", 3), "dm3": ("dm³", "L", 0), "cm3": ("cm³", "L", -3), "100g": ("100 g", "g", 2)}
# Parts per million may be by mass or by volume, so they convert only among themselves.
_RATIOS = {"%": -2, "ppm": -6, "ppb": -9}
_PERCENT = {"percent", "pct", "per cent"}
RECOVERY = "% recovery"


@lru_cache(maxsize=4096)
def _parsed(text: str) -> tuple[str, str, int]:
    """Return the usual spelling, what is measured, and the power of ten."""
    plain = " ".join(unicodedata.normalize("NFKC", text).lower().split()).replace("μ", "µ").replace("−", "-")
    plain = "%" if plain in _PERCENT else plain
    if re.fullmatch(r"(%|percent|pct) ?r(ec\w*)?\.?|rec\w* ?\(?%\)?", plain):
        return RECOVERY, RECOVERY, 0
    if plain in _RATIOS:
        return plain, "ratio", _RATIOS[plain]
    plain = re.sub(r"^(\w+)[ .·*](\w+)\^?-1\b", r"\1/\2", plain.replace(" per ", "/"))
    plain = re.sub(r"lit(?:er|re)\b", "l", re.sub(r"^(?:u|mc(?=g))", "µ", plain))
    match = re.fullmatch(r"(\w+) ?/ ?(\w+)[ ,-]*(.*)", plain)
    if not match or match[1] not in _PARTS or match[2] not in _PARTS or re.match(r"[A-Z]?M[A-Z][a-z]", text):
        return " ".join(text.split()), name_key(text), 0
    (top, amount, up), (bottom, per, down) = _PARTS[match[1]], _PARTS[match[2]]
    basis = text.strip()[-len(match[3]) :] if match[3] else ""
    return f"{top}/{bottom} {basis}".strip(), f"{amount}/{per} {name_key(basis)}", up - down


def spelling(text: str) -> str:
    """Return one spelling for each unit: `ug/l`, `UG/L` and `μg L-1` are all `µg/L`.

    Others stay as written.
    """
    return _parsed(text)[0]


def factor(given: str, wanted: str) -> float | None:
    """Return what to multiply by.

    None between units that measure different things, such as mg/L and mg/kg.
    """
    (_, have, power), (_, want, wanted_power) = _parsed(given), _parsed(wanted)
    return 10.0 ** (power - wanted_power) if have == want else None


def is_unit(text: str) -> bool:
    return _parsed(text)[1] != name_key(text)
