"""The methods, found by name among the packages of `uncalc.methods`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any, Generic, TypeVar

from uncalc.errors import InputError
from uncalc.metrology.corrections import Correction
from uncalc.metrology.documents import AppliedResult, Input, Output
from uncalc.metrology.statistics import VarianceRange

InputT = TypeVar("InputT", bound=Input)
OutputT = TypeVar("OutputT", bound=Output)

_PACKAGES = {
    package.name: import_module(f"uncalc.methods.{package.name}")
    for package in iter_modules(import_module("uncalc.methods").__path__)
}
NAMES = tuple(sorted(_PACKAGES, key=lambda name: _PACKAGES[name].POSITION))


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
    apply: Callable[[InputT, OutputT, float], AppliedResult] | None = None
    """The intervals of any result, read from a finished output. None if the method has none to give."""
    apply_diluted: Callable[[InputT, OutputT, float, float], AppliedResult] | None = None
    """The same for a count and its own dilution factor, where the uncertainty depends on what was counted."""
    variance_range: Callable[[OutputT, float], VarianceRange | None] = lambda output, confidence: None
    """The confidence range of `standard` squared, where its degrees of freedom alone would not give it."""
    corrections: tuple[Correction, ...] = ()
    """The wrong figures that releases have put right, by which `uncalc verify` explains older reports."""


def method_module(name: object, module: str) -> ModuleType:
    """Return one module of a method's package, such as `worksheet`."""
    if name not in NAMES:
        found = "is missing" if name is None else f"is {str(name)[:60]!r}"
        raise InputError.at("method", f"{found}; it must be one of {', '.join(NAMES)}.")
    return import_module(f"uncalc.methods.{name}.{module}")


def has_module(name: str, module: str) -> bool:
    """Return whether a method declares an optional module. One that is declared and absent fails loudly."""
    return module in getattr(_PACKAGES[name], "OPTIONAL_MODULES", ())


def get_method(name: object) -> Method[Any, Any]:
    """Return a method's calculation, loading it on first use. Raises InputError for an unknown name."""
    method: Method[Any, Any] = method_module(name, "calculation").METHOD
    return method
