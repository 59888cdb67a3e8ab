"""The methods, found by name among the packages of `uncalc.methods`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType
from typing import Any, Generic, TypeVar

from uncalc.errors import InputError
from uncalc.metrology.corrections import Correction
from uncalc.metrology.documents import AppliedResult, Input, Interval, Limit, Output, Range
from uncalc.metrology.statistics import VarianceRange

InputT = TypeVar("InputT", bound=Input)
OutputT = TypeVar("OutputT", bound=Output)

_PACKAGES = {
    package.name: import_module(f"uncalc.methods.{package.name}")
    for package in iter_modules(import_module("uncalc.methods").__path__)
}
NAMES = tuple(sorted(_PACKAGES, key=lambda name: _PACKAGES[name].POSITION))


@dataclass(frozen=True)
class DecisionModel:
    """How to judge a result whose true value does not follow a normal or t distribution around it."""

    probability_outside: Callable[[Limit], float | None]
    """The probability, in percent, that the true value is outside the limits."""
    interval: Interval | None = None
    """What to judge in place of the reported interval."""
    remark: str = ""
    """A sentence for the statement of conformity, which says what was judged."""


@dataclass(frozen=True)
class TypedResult(Generic[InputT]):
    """How a new result that is not a number is asked for and read, such as a pattern of positive tubes."""

    label: str
    help: Callable[[InputT], str]
    read: Callable[[InputT, str], dict[str, Any]]
    """The keys of the input document that the text replaces. It raises InputError."""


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
    default_figure: str = ""
    """`reported.figure` when `expanded` and `result` are what is reported. By default the method's name.

    To report another figure, set `reported` on the output and on what `apply` returns.
    """
    decision_model: Callable[[InputT, OutputT, Interval], DecisionModel | None] = lambda *_: None
    """How to judge a reported interval, where its coverage factor and distribution would be wrong."""
    levels: Callable[[InputT, OutputT], Iterable[float]] = lambda given, output: ()
    """The concentrations of the data, in the result's units, from which the default range follows."""
    default_range: Callable[[InputT, OutputT], Range | None] | None = None
    """`applies_to` when none is given, in place of `applicability.default_range`. `output.levels` is set."""
    holds_near_zero: bool = False
    """Whether its percentage comes with a constant term, so that it applies at any level with no caution."""
    range_words: Callable[[OutputT], str] = lambda output: ""
    """The range in words, where `applies_to` and the basis would mislead."""
    typed_result: TypedResult[InputT] | None = None
    """For a method whose result is not a number, and which so has no `apply`."""
    beside_analytical: bool = False
    """Whether it covers sampling, and so stands beside a field's analytical estimate without replacing it."""

    def reports_own_result(self, output: OutputT) -> bool:
        """Return whether the reported figure is the output's top-level `expanded` and `result`."""
        return output.reported.figure in ("", self.default_figure or self.name)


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
