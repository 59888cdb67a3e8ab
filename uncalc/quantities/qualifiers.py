"""The flags, prefixes and words that laboratories put beside a result, and what each means."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from uncalc.non_detects import NON_DETECT_WORDS

Meaning = Literal["detected", "estimated", "non_detect", "above_range", "rejected"]
MEANINGS: dict[Meaning, str] = {
    "detected": "No bearing on the figure",
    "estimated": "An estimate: use it with a caution",
    "non_detect": "Not detected",
    "above_range": "Above the range",
    "rejected": "Rejected",
}


class Qualifier(NamedTuple):
    """What a qualifier says of its figure."""

    non_detect: bool = False
    above_range: bool = False
    rejected: bool = False
    caution: str = ""
    """A clause that says why the figure is less sure than others."""
    unknown: str = ""
    """The first flag that is not understood. The figure is then not to be used."""


_ESTIMATED = Qualifier(caution="it is an estimate")
_OF_MEANING: dict[str, Qualifier] = {
    "detected": Qualifier(),
    "estimated": _ESTIMATED,
    "non_detect": Qualifier(non_detect=True),
    "above_range": Qualifier(above_range=True),
    "rejected": Qualifier(rejected=True),
}
_PHRASES = {
    "detected": r"|\.|-+|n/?a|#n/a|null|none|ok|pass(ed)?|accepted|valid|detect(ed)?|detected and quantified",
    "estimated": r"dnq|est(imated?)?|detected,? not quantified|~",
    "non_detect": NON_DETECT_WORDS + r"|< ?(mdl|dl|lod|loq|lor|m?rl|pql)|(present )?below .*(limit|level)",
    "above_range": r"aql|alq|tntc|gt|greater than|too numerous to count|over[ -]?range"
    r"|> ?(uql|uloq|ul|range|cal)|(present )?above .*(limit|range)",
    "rejected": r"rej(ect(ed)?)?|invalid|void|unusable",
}
# One letter or sign each, so that they can be run together, as in JB or D*.
_FLAGS = {
    "U": _OF_MEANING["non_detect"],
    "<": _OF_MEANING["non_detect"],
    ">": _OF_MEANING["above_range"],
    "R": _OF_MEANING["rejected"],
    "J": _ESTIMATED,
    "E": Qualifier(caution="it is an estimate, beyond the calibration range or affected by interference"),
    "B": Qualifier(caution="the analyte was also in the blank, or the result is below the reporting limit"),
    "H": Qualifier(caution="the holding time was exceeded"),
    "N": Qualifier(caution="its identity is presumed, or its spike's recovery was outside the limits"),
    "*": Qualifier(caution="its QC was outside the limits"),
    **dict.fromkeys("D=+-#", Qualifier()),
}
_MAX_FLAGS_TOGETHER = 4


def read_qualifier(text: str, answers: Mapping[str, str] | None = None) -> Qualifier:
    """Return what a qualifier, a prefix or a detection condition says. Several may be given, with commas.

    `answers` gives a `Meaning` for flags that a person has explained, and comes before the table.
    """
    return _read(text, tuple(answers.items()) if answers else ())


def read_phrase(text: str) -> Qualifier | None:
    """Return what a word such as `ND` or `TNTC` says, if it is one."""
    text = text.lower()
    return next((_OF_MEANING[key] for key, words in _PHRASES.items() if re.fullmatch(words, text)), None)


@lru_cache(maxsize=4096)
def _read(text: str, answers: tuple[tuple[str, str], ...]) -> Qualifier:
    text = " ".join(unicodedata.normalize("NFKC", text[:200]).replace("≤", "<").replace("≥", ">").split())
    answered = {flag.upper(): _OF_MEANING[meaning] for flag, meaning in answers}

    def whole(part: str) -> Qualifier | None:
        return answered.get(part.upper()) or read_phrase(part)

    found: list[Qualifier] = []
    for part in [text] if whole(text) else map(str.strip, re.split("[,;|]", text)):
        if known := whole(part):
            found.append(known)
            continue
        flags = re.findall(r"[^\s/()]+", part)
        if any(len(flag) > _MAX_FLAGS_TOGETHER and not whole(flag) for flag in flags):
            found.append(Qualifier(unknown=part))
        else:
            found += [whole(flag) or _run_together(flag) for flag in flags]
    return _combined(found)


def _run_together(flag: str) -> Qualifier:
    letters = flag.upper()
    if letters[0] in "U<":
        return Qualifier(non_detect=True, rejected=letters == "UR")
    # Any letter may follow a J. A numbered R is some laboratories' flag for a poor duplicate.
    of_family = letters[0] == "J" or re.fullmatch(r"[EBDH]\d+", letters)
    if not of_family and (not set(letters) <= _FLAGS.keys() or ("R" in letters and len(letters) > 1)):
        return Qualifier(unknown=flag)
    return _combined([_FLAGS[letter] for letter in letters if letter in _FLAGS])


def _combined(found: list[Qualifier]) -> Qualifier:
    non_detect, above_range = any(q.non_detect for q in found), any(q.above_range for q in found)
    rejected = any(q.rejected for q in found)
    # Where there is no figure to use, no other flag can change it.
    unknown = (
        "" if non_detect or above_range or rejected else next((q.unknown for q in found if q.unknown), "")
    )
    caution = ", and ".join(dict.fromkeys(q.caution for q in found if q.caution))
    return Qualifier(non_detect, above_range, rejected, caution, unknown)
