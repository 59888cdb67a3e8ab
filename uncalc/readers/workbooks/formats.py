"""Number formats that change what a cell means: a percentage, a "<" before it, or a qualifier after it."""

from __future__ import annotations

import operator
import re
from functools import lru_cache

BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}
PERCENT = "0%"

_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SIGN = re.compile(r"[<>≤≥]=?")
_QUALIFIER = re.compile(r"U[JB]?|[JBER]|N\.?D\.?|n\.d\.|B[DQR]L|TNTC")


def changes_meaning(code: str) -> bool:
    return any("%" in section or _marks("".join(map(_literal, section))) for section in _sections(code))


def as_shown(code: str, text: str) -> str:
    """Return a number with the percent sign, the "<" or the qualifier that its format shows."""
    try:
        value = float(text)
    except ValueError:
        return text
    section, unsigned = _section_for(_sections(code), value)
    if _marks(literal := "".join(map(_literal, section)).strip()):
        digits = [at for at, token in enumerate(section) if token.lower() in ("0", "#", "?", "general")]
        if not digits or any(token in "123456789" for token in section):
            return "".join(
                token if token.isdigit() or token == "." else _literal(token) for token in section
            ).strip()
        sign, qualifier = _SIGN.search(literal), _QUALIFIER.fullmatch(_SIGN.sub("", literal).strip(" ()"))
        number = f"{abs(value) if unsigned else value:.15g}" if "%" not in section else _percentage(value)
        return f"{sign[0] if sign else ''}{number} {qualifier[0] if qualifier else ''}".strip()
    return _percentage(value) if "%" in section or "%" in _sections(code)[0] else text


def marked_as_shown(shown: str) -> bool:
    """Return whether the text that a program shows for a number has such a sign or qualifier."""
    return _marks(re.sub(r"[\d.,]+(?:E[-+]?\d+)?", "", shown))


def _percentage(value: float) -> str:
    return f"{value * 100:.14g}%"


def _marks(literal: str) -> bool:
    return bool(_SIGN.match(literal.strip()) or _QUALIFIER.fullmatch(literal.strip(" ()")))


def _literal(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return token if token in "<>≤≥= " else ""


@lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections[:3]


def _section_for(sections: list[list[str]], value: float) -> tuple[list[str], bool]:
    """Return the part of a format that shows a value, and whether it drops a minus sign."""
    conditions = [next(filter(None, map(_CONDITION.fullmatch, section)), None) for section in sections]
    if not any(conditions):
        index = 1 if value < 0 else 2 if value == 0 else 0
        return (sections[index], index == 1) if index < len(sections) else (sections[0], False)
    for section, condition in zip(sections, conditions, strict=True):
        if not condition or _COMPARE[condition[1]](value, float(condition[2])):
            return section, bool(condition) and value < 0
    return [], False
