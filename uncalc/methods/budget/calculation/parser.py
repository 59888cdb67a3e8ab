"""Reads a measurement equation into steps for a stack. No part of it is ever run as Python.

sum     = product {("+" | "-") product}
product = power {("*" | "/") power}
power   = {sign} atom {("^" | "**") {sign} atom}     powers group to the right, and bind before a sign
atom    = "√" atom | primary [superscript]
primary = number | name | function "(" sum ")" | "(" sum ")"
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

from uncalc import limits
from uncalc.errors import InputError

FUNCTIONS = ("sqrt", "exp", "ln", "log10", "sin", "cos", "tan", "abs")

NAME = re.compile(r"[^\W\d]\w*")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(f"{_RAISED}⁻", "0123456789-")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<superscript>⁻?[{_RAISED}]+)|(?P<name>[^\W\d][^\W{_RAISED}]*)|(?P<sign>\*\*|\S)"
)
# As word processors write them.
_SIGNS = {"**": "^", "×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-"}
_HINTS = {
    ".": "A point belongs only inside a number; names have no attributes.",
    ",": "Write decimals with a point and no thousands separators. Each function takes one argument.",
    "=": "Write only the right-hand side.",
    "%": "Drop the % sign: put % in the result's units, and write a share such as 5 % as 0.05.",
    "[": "Use round brackets.",
    "{": "Use round brackets.",
}
_AROUND = 15


class EquationToken(NamedTuple):
    kind: str
    text: str
    position: int


class Instruction(NamedTuple):
    """Push a `number` or a `source`, or apply an operator, `negate` or a function to the top of the stack."""

    action: str
    position: int
    number: float = 0.0
    name: str = ""


@dataclass(frozen=True)
class Equation:
    text: str
    steps: tuple[Instruction, ...]

    @property
    def names(self) -> set[str]:
        return {step.name for step in self.steps if step.action == "source"}


def syntax_error(text: str, position: int, message: str) -> InputError:
    """Return an error that counts characters from 1, and marks the place in an excerpt."""
    start, end = max(0, position - _AROUND), position + _AROUND
    excerpt = "…" * (start > 0) + f"{text[start:position]}▸{text[position:end]}" + "…" * (end < len(text))
    shown = "".join(character if character.isprintable() else " " for character in excerpt)
    return InputError.at("model", f"at character {position + 1} (“{shown}”): {message}")


def parse(text: str, names: Collection[str]) -> Equation:
    """Parse a measurement equation. Raises InputError at the first mistake."""
    if len(text) > limits.FORMULA_CHARACTERS:
        message = f"has {len(text):,} characters; the limit is {limits.FORMULA_CHARACTERS:,}."
        raise InputError.at("model", message)
    if not text.strip():
        raise InputError.at("model", "is empty. Write an equation, or leave it out to multiply the sources.")
    return _Parser(text, names).equation()


def _folded(name: str) -> str:
    """Return a name with one code for each letter: the micro sign and Greek mu look the same."""
    return unicodedata.normalize("NFC", name).replace("\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}")


def _tokens(text: str, names: Collection[str]) -> Iterator[EquationToken]:
    """Yield the tokens. A superscript is a power, unless it is part of a source's name."""
    position = 0
    while match := _TOKEN.search(text, position):
        if (word := NAME.match(text, match.start())) and word[0] in names:
            token, position = EquationToken("name", word[0], match.start()), word.end()
        else:
            token = EquationToken(str(match.lastgroup), _SIGNS.get(match[0], match[0]), match.start())
            position = match.end()
        yield token


class _Parser:
    def __init__(self, text: str, names: Collection[str]) -> None:
        self.text, self.names = text, names
        self.steps: list[Instruction] = []
        self.spellings = {_folded(name): name for name in names} | {name: name for name in names}
        self.ahead = [EquationToken("end", "", len(text.rstrip())), *reversed(list(_tokens(text, names)))]
        self.take("=")  # As a spreadsheet's formula starts.
        if equals := next((token for token in self.ahead if token.text == "="), None):
            raise self.unexpected(equals, "")

    def equation(self) -> Equation:
        self.sum(0)
        if (token := self.ahead[-1]).kind != "end":
            raise self.after_operand(token)
        return Equation(self.text, tuple(self.steps))

    def take(self, *signs: str) -> EquationToken | None:
        return self.ahead.pop() if self.ahead[-1].text in signs else None

    def sum(self, level: int) -> None:
        self.product(level)
        while operator := self.take("+", "-"):
            self.product(level)
            self.steps.append(Instruction(operator.text, operator.position))

    def product(self, level: int) -> None:
        self.power(level)
        while operator := self.take("*", "/"):
            self.power(level)
            self.steps.append(Instruction(operator.text, operator.position))

    def power(self, level: int) -> None:
        waiting: list[Instruction] = []
        height = 0
        while True:
            while sign := self.take("+", "-"):
                if sign.text == "-":
                    waiting.append(Instruction("negate", sign.position))
            self.atom(level + max(0, height - 1))
            if not (operator := self.take("^")):
                break
            height += 1
            self.check_level(level + height - 1, operator)
            waiting.append(Instruction("^", operator.position))
        self.steps.extend(reversed(waiting))

    def atom(self, level: int) -> None:
        if root := self.take("√"):
            self.check_level(level + 1, root)
            self.atom(level + 1)
            self.steps.append(Instruction("sqrt", root.position))
            return
        self.primary(level)
        if self.ahead[-1].kind == "superscript":
            self.number(power := self.ahead.pop())
            self.steps.append(Instruction("^", power.position))

    def number(self, token: EquationToken) -> None:
        if math.isinf(number := float(token.text.translate(_LOWERED))):
            raise self.error(token, "This number is too large to calculate with.")
        self.steps.append(Instruction("number", token.position, number))

    def primary(self, level: int) -> None:
        token = self.ahead.pop()
        if token.kind == "number":
            self.number(token)
        elif token.text == "(":
            self.bracket(token, level)
        elif token.kind != "name":
            raise self.unexpected(token, "A number, a name or an opening bracket is missing here.")
        elif token.text.lower() in FUNCTIONS and (opening := self.take("(")):
            self.bracket(opening, level)
            self.steps.append(Instruction(token.text.lower(), token.position))
        elif name := self.spellings.get(token.text) or self.spellings.get(_folded(token.text)):
            if name == "pi":
                raise self.error(token, "“pi” is the number 3.14159…, so the source needs another name.")
            self.steps.append(Instruction("source", token.position, name=name))
        elif token.text == "π" or (token.text.lower() == "pi" and not self.is_like_a_source(token)):
            if [each.text for each in self.ahead[-2:]] == [")", "("]:
                del self.ahead[-2:]  # A spreadsheet's PI().
            self.steps.append(Instruction("number", token.position, math.pi))
        else:
            raise self.error(token, self.unknown(token.text))

    def is_like_a_source(self, token: EquationToken) -> bool:
        """Return whether a capitalised pi may be a slip for a source, such as an initial pressure."""
        return token.text != "pi" and any(name.lower() == "pi" for name in self.names)

    def bracket(self, opening: EquationToken, level: int) -> None:
        self.check_level(level + 1, opening)
        self.sum(level + 1)
        if self.ahead[-1].kind == "end":
            raise self.error(opening, "This bracket is never closed.")
        if not self.take(")"):
            raise self.after_operand(self.ahead[-1])

    def check_level(self, level: int, token: EquationToken) -> None:
        if level > limits.FORMULA_LEVELS:
            message = (
                f"Brackets and powers are nested too deeply; the limit is {limits.FORMULA_LEVELS} levels."
            )
            raise self.error(token, message)

    def unknown(self, name: str) -> str:
        if name.lower() in FUNCTIONS:
            return f"The function {name} needs brackets, as in {name}(x)."
        if self.ahead[-1].text == "(":
            if name.lower() == "log":
                return f"“{name}” is ambiguous. Write ln for the natural logarithm, or log10."
            return f"“{name[:60]}” is an unknown function. The functions are {', '.join(FUNCTIONS)}."
        message = f"“{name[:60]}” is an unknown name: no source has it."
        by_lower_case = {known.lower(): known for known in self.names}
        for close in get_close_matches(name.lower()[:200], by_lower_case, n=1, cutoff=0.5):
            if NAME.fullmatch(known := by_lower_case[close]):
                return f"{message} Did you mean “{known}”?"
            return f"{message} To use “{known}”, rename it with letters, digits and _ only."
        return message

    def after_operand(self, token: EquationToken) -> InputError:
        if token.text == ")":
            return self.error(token, "This bracket was never opened.")
        if token.kind == "number" and token.text.startswith("."):
            return self.error(token, _HINTS["."])
        return self.unexpected(token, "An operator is missing here. Write * to multiply.")

    def unexpected(self, token: EquationToken, otherwise: str) -> InputError:
        if token.kind != "sign" or token.text in "+-*/^()√":
            return self.error(token, otherwise)
        shown = f"“{token.text}”" if token.text.isprintable() else f"The character U+{ord(token.text):04X}"
        hint = _HINTS.get(token.text, "Use numbers, the sources' names, + - * / ^ and round brackets.")
        return self.error(token, f"{shown} is not allowed. {hint}")

    def error(self, token: EquationToken, message: str) -> InputError:
        return syntax_error(self.text, token.position, message)
