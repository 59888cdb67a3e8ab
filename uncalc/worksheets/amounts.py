"""A percent sign or units typed after a number: understood, or else refused."""

import re
import unicodedata

from uncalc.quantities import units as known_units
from uncalc.readers.table import quoted
from uncalc.worksheets.layout import Box

_WITH_UNITS = re.compile(r"([^a-zµμ%]*[0-9](?:e[+-]?[0-9]+)?) ?([a-zµμ].*)", re.IGNORECASE)


class Percentage(float):
    """A figure that was typed as a percentage of another, which is not yet known."""


class UnreadableError(ValueError):
    pass


def split_amount(box: Box, text: str, units: str) -> tuple[str, float | None]:
    """Return a cell's number as text, and what to multiply it by. None means percent of `box.percent_of`.

    `units` are the box's own. Raises UnreadableError, with advice, where the cell says what the box cannot
    take.
    """
    if unicodedata.normalize("NFKC", text).endswith("%"):
        return text, _percent(box, text, units)
    if not box.in_units or not (match := _WITH_UNITS.fullmatch(text)) or not known_units.is_unit(match[2]):
        return text, 1
    if not units:
        raise UnreadableError(f"{quoted(text)} has units, and none are given. Fill in Units.")
    if not (factor := known_units.factor(match[2], units)):
        raise UnreadableError(f"{quoted(text)} cannot be converted to {units}. Give it in {units}.")
    return match[1], factor


def _percent(box: Box, text: str, units: str) -> float | None:
    if "%" in box.label:
        return 1
    in_percent = "%" in units or "100" in units or known_units.spelling(units) == "%"
    if box.percent_of and in_percent:
        raise UnreadableError(
            f"{quoted(text)} could be in {units} itself, or a percentage of the value. "
            f"Give it in {units}, with no percent sign."
        )
    if box.percent_of:
        return None
    if not in_percent and (box.in_units or known_units.is_unit(units)):
        wanted = units or "the result's units"
        raise UnreadableError(f"{quoted(text)} is a percentage, and this is in {wanted}. Convert it.")
    return 1
