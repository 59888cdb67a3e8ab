"""Units: their spellings, and the factors between those of one kind."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from uncalc.names import name_key

RECOVERY = "% recovery"
PH = "pH units"

Per = Literal["mass", "volume", ""]


class _Unit(NamedTuple):
    spelling: str
    kind: str
    """What is measured, such as `g/L`. Units convert if this and `basis` are the same."""
    power: int = 0
    basis: str = ""
    """Such as `dry`, or `as N`."""
    known: bool = True


_PREFIXES = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "c": -2, "d": -1, "": 0, "k": 3}
_LARGE_PREFIXES = {"M": 6, "G": 9}
# Both milli and mega are in use with these, so the case of an M decides.
_CASE_MATTERS = ("Bq", "Pa", "Ω", "J", "W", "Hz")
_BASES = ("g", "L", "mol", "eq", "Ci", "S", "m", "V", "Sv", "Gy", "IU", *_CASE_MATTERS)
_COUNTS = {
    "CFU": "cfu col colonies ufc kbe",
    "MPN": "mpn npp",
    "PFU": "pfu",
    "cells": "cells cell",
    "copies": "copies gc",
    "count": "count counts # no org orgs organisms",
}
_PARTS = {
    prefix + base: _Unit(prefix + base, base, power)
    for base in _BASES
    for prefix, power in (_PREFIXES | (_LARGE_PREFIXES if base in _CASE_MATTERS else {})).items()
}
_ANY_CASE = {
    **{text.lower(): unit for text, unit in _PARTS.items() if unit.power < 6},
    **{word: _Unit(name, name) for name, words in _COUNTS.items() for word in words.split()},
    **{f"{prefix}mho{s}": _PARTS[f"{prefix}S"] for prefix in ("µ", "m") for s in ("", "s")},
    "m3": _Unit("m³", "L", 3),
    "dm3": _Unit("dm³", "L"),
    "cm3": _Unit("cm³", "L", -3),
    "m2": _Unit("m²", "m²"),
    "cm2": _Unit("cm²", "m²", -4),
    "t": _Unit("t", "g", 6),
}
_MOLAR = {f"{prefix}M": _Unit(f"{prefix}M", "mol/L", _PREFIXES[prefix]) for prefix in ("p", "n", "µ", "m")}
_NAMED = [
    (r"(%|percent|pct) ?r(ec\w*)?\.?|rec\w* ?\(?%\)?", _Unit(RECOVERY, RECOVERY)),
    (r"%|percent|pct|per cent", _Unit("%", "ratio", -2)),
    (r"‰|ppth|per mille", _Unit("‰", "ratio", -3)),
    (r"ppm", _Unit("ppm", "ratio", -6)),
    (r"ppb", _Unit("ppb", "ratio", -9)),
    (r"ppt", _Unit("ppt", "ppt")),
    (r"% ?\(?(w/w|m/m|wt)\)?|wt\.? ?%", _Unit("% w/w", "g/g", -2)),
    (r"% ?\(?[wm]/v\)?", _Unit("% w/v", "g/L", 1)),
    (r"% ?\(?(v/v|vol)\)?|vol\.? ?%", _Unit("% v/v", "L/L", -2)),
    (r"ppm ?\(?v\)?", _Unit("ppmv", "L/L", -6)),
    (r"ppb ?\(?v\)?", _Unit("ppbv", "L/L", -9)),
    (r"ph([ _]?units?)?|s\.? ?u\.?|(std\.?|standard) units?", _Unit(PH, PH)),
    (r"(°|o|deg(rees?)?\.?)?[ _]?c|(degrees )?celsius", _Unit("°C", "°C")),
    (r"(°|deg(rees?)?\.?)[ _]?f|(degrees )?fahrenheit", _Unit("°F", "°F")),
    (r"ntu", _Unit("NTU", "NTU")),
    (r"fnu", _Unit("FNU", "FNU")),
]
_FRACTION = re.compile(
    r"(?P<top>[^\s/-]+?)(?:[ -](?P<of>[^\s/]+))? ?/ ?(?P<times>10*)? ?(?P<bottom>[^\W_]+)[ ,_-]*(?P<rest>.*)"
)
_WEIGHTS = {"dry": r"dry( ?(wt|weight|basis|matter))?|dw|dm", "wet": r"wet( ?(wt|weight|basis))?|ww"}
_NO_TRUE_ZERO = re.compile(r"(?i)^(log|ln\b|lg\b|db\b|mv\b|f$)")
_INTERVAL_ANALYTES = re.compile(
    r"(?i)^(?:(?:field|lab|laboratory|soil|water|air|sample)[ ,-]+)?"
    r"(?:ph(?![a-z])|temp(?:erature)?\b|orp\b|eh\b|redox|oxidation.reduction|langelier"
    r"|(?:flash|pour|cloud|melting|boiling|freezing|dew) ?point|(?:δ|delta|d)[ -]?\d\d?[chnos]\b"
    r"|(?:δ|delta) ?d\b)"
    r"|(?<![a-z])ph\)?$|saturation index"
)
_FROM_ZERO = ("ppm", "ppb", "ppt", "K")


def spelling(text: str) -> str:
    """Return one spelling for each unit: `ug/l`, `UG/L` and `μg L-1` are all `µg/L`.

    Units that are not known stay as written.
    """
    return _parsed(text).spelling


def is_unit(text: str) -> bool:
    return _parsed(text).known


def factor(given: str, wanted: str, *, in_water: bool = False) -> float | None:
    """Return what to multiply by, or None between units of different kinds, such as mg/L and mg/kg.

    ppm and ppb are mg/kg and µg/kg. They are mg/L and µg/L only `in_water`, where a litre weighs a kilogram.
    """
    have, want = _parsed(given), _parsed(wanted)
    have, want = _ratio_as(have, want, in_water), _ratio_as(want, have, in_water)
    if (have.kind, have.basis) != (want.kind, want.basis):
        return None
    return 10.0 ** (have.power - want.power)


def why_not(given: str, wanted: str) -> str:
    """Return a sentence that says why there is no factor between these units."""
    have, want = _parsed(given), _parsed(wanted)
    if "ppt" in (have.kind, want.kind):
        reason = "ppt can mean parts per trillion or parts per thousand"
    elif {per(given), per(wanted)} == {"mass", "volume"}:
        reason = "one is per mass and the other per volume"
    elif {have.kind, want.kind} == {"ratio", "g/L"}:
        reason = "that depends on the sample's density"
    elif have.kind == want.kind:
        reason = "they are not on the same basis"
    elif unknown := [unit.spelling for unit in (have, want) if not unit.known]:
        reason = f'"{unknown[0][:60]}" is not a known unit'
    else:
        reason = "they measure different things"
    return f"{have.spelling[:60]} cannot be converted to {want.spelling[:60]}: {reason}."


def per(text: str) -> Per:
    """Return whether these units are per mass or per volume of sample, if they say."""
    kind = _parsed(text).kind
    return "mass" if kind.endswith("/g") else "volume" if kind.endswith("/L") else ""


@lru_cache(maxsize=4096)
def has_true_zero(text: str, analyte: str = "") -> bool:
    """Return whether a percentage of a figure means anything.

    It does not for pH, °C, °F, a redox potential, an isotope's δ or a logarithm.
    """
    unit = _parsed(text)
    if unit.kind in (PH, "°C", "°F") or _NO_TRUE_ZERO.match(unit.spelling):
        return False
    if per(text) or unit.spelling in _FROM_ZERO:
        return True
    name = unicodedata.normalize("NFKC", analyte.strip())
    is_delta = unit.spelling == "‰" and name.lower().startswith(("δ", "delta"))
    return not is_delta and not _INTERVAL_ANALYTES.search(name)


def _ratio_as(unit: _Unit, other: _Unit, in_water: bool) -> _Unit:
    """Return a bare ratio, such as ppm, as the kind of the unit that it meets."""
    if unit.kind != "ratio":
        return unit
    if other.kind == "g/g":
        return unit._replace(kind="g/g")
    if in_water and other.kind == "g/L" and unit.power <= -6 and "m³" not in other.spelling:
        return unit._replace(kind="g/L", power=unit.power + 3)
    return unit


@lru_cache(maxsize=4096)
def _parsed(text: str) -> _Unit:
    written = " ".join(text.split())
    plain = unicodedata.normalize("NFKC", written[:100]).replace("μ", "µ").replace("Μ", "µ").replace("−", "-")
    for pattern, unit in _NAMED:
        if re.fullmatch(pattern, plain.lower()):
            return unit
    plain = re.sub(r"(?i) per |_p_|(?<=^[muµn]g)_(?=(?:l|ml|k?g)$)", "/", plain)
    plain = re.sub(r"^(\w+)[ .·*](\w+)\^?-1\b", r"\1/\2", plain)
    plain = re.sub(r"^(\w+)[ .·*](\w+)\^?-([23])\b", r"\1/\2\3", plain).replace("^", "")
    plain = re.sub(r"(?i)lit(?:er|re)\b", "L", re.sub(r"(?i)^(?:u(?!fc)|mc(?=g))", "µ", plain))
    if found := _fraction(plain) or _alone(plain):
        return found
    # The m of a unit that is not known may still be milli, and the M mega.
    case = written[0] if re.match(r"[mM][A-ZΩ]", written) and not written.isupper() else ""
    return _Unit(written, f"?{case}{name_key(written)}", known=False)


def _part(text: str) -> _Unit | None:
    if text in _PARTS:
        return _PARTS[text]
    unit = _ANY_CASE.get(text.lower())
    return None if unit and unit.kind in _CASE_MATTERS and text[0] == "M" else unit


def _alone(text: str) -> _Unit | None:
    """Read a unit with no denominator. Here case matters more: Mg is magnesium, and MS a matrix spike."""
    if text.lower() in ("cfu", "mpn", "mv", "ml", "bq", "pci") or text in ("µG", "MG", "NG"):
        return _ANY_CASE[text.lower()]
    return _MOLAR.get(text) or (_PARTS.get(text) if len(text) > 1 or text == "g" else None)


def _fraction(text: str) -> _Unit | None:
    if not (match := _FRACTION.fullmatch(text)) or not (top := _part(match["top"])):
        return None
    name = match["bottom"]
    if match["top"] == "Mg" and name == "m3":
        top = _Unit("Mg", "g", 6)
    if not (bottom := _part(name)):
        if len(name) < 3 and name.lower() not in ("d", "h", "ha"):
            return None
        bottom = _Unit(name.lower(), name.lower())  # Per filter, per wipe, per day.
    times = match["times"] or "1"
    rest = match["rest"].strip("() ")
    rest = next(
        (key for key, words in _WEIGHTS.items() if re.fullmatch(words, rest.lower().strip("."))), rest
    )
    basis = " ".join(filter(None, [match["of"] and f"as {match['of']}", rest]))
    return _Unit(
        f"{top.spelling}/{'' if times == '1' else f'{times} '}{bottom.spelling} {basis}".strip(),
        f"{top.kind}/{bottom.kind}",
        top.power - bottom.power - (len(times) - 1),
        name_key(basis).removeprefix("as"),
    )
