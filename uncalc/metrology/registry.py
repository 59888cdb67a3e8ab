"""The one list of methods."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Generic, TypeVar

from uncalc.errors import InputError
from uncalc.metrology.documents import Applied, Input, Output

InputT = TypeVar("InputT", bound=Input)
OutputT = TypeVar("OutputT", bound=Output)

# Each name is a module or package beside this one that defines METHOD. It is loaded when first used.
NAMES = ("nested", "ccil", "nordtest", "microbiology", "mpn", "toxicity", "budget", "statement")


@dataclass(frozen=True)
class Method(Generic[InputT, OutputT]):
    name: str
    title: str
    summary: str
    """When to use it, in a sentence or two for a chemist."""
    input: type[InputT]
    output: type[OutputT]
    estimate: Callable[[InputT], OutputT]
    """The pure function from input document to output document."""
    apply: Callable[[InputT, OutputT, float], Applied] | None = None
    """The intervals of any result, read from a finished output. None if the method has none to give."""
    apply_diluted: Callable[[InputT, OutputT, float, float], Applied] | None = None
    """The same for a count and its own dilution factor, where the uncertainty depends on what was counted."""


def method_named(name: object) -> Method[Any, Any]:
    if name not in NAMES:
        found = "is missing" if name is None else f"is {str(name)[:60]!r}"
        raise InputError.at("method", f"{found}; it must be one of {', '.join(NAMES)}.")
    method: Method[Any, Any] = import_module(f"uncalc.metrology.{name}").METHOD
    return method
