"""A nested estimate's arithmetic, step by step, for a reader with a calculator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from uncalc.methods.nested.calculation.documents import (
    BiasInclusive,
    NestedInput,
    NestedOutput,
    SeriesInput,
    SeriesSummary,
)
from uncalc.methods.nested.calculation.series import count, key_of, summarise_all
from uncalc.methods.nested.calculation.terms import DUPLICATES, LABORATORY, TERMS
from uncalc.metrology.documents import Interval
from uncalc.metrology.rounding import fixed, plain, with_units
from uncalc.metrology.statistics import mean

_VARIANCE = {"IME": 9, "SPE": 10, "PME": 11, "MIE": 12, "SCE": 13, "SLE": 14, "SSE": 15}
_RECOVERY = {"IME": 16, "SPE": 17, "PME": 18, "MIE": 19}


@dataclass(frozen=True)
class WorkingStep:
    """One step of the working.

    Plain text throughout. It reads as `formula`, then `= figures`, then `= answer`.
    """

    section: str
    title: str
    equation: str | None
    """The SOP's number, such as "A.11", or None where the SOP has no such equation."""
    formula: str
    figures: str
    answer: str
    remark: str = ""


def steps(given: NestedInput, output: NestedOutput) -> list[WorkingStep]:
    """Return the steps of an estimate's arithmetic.

    Figures are shown to five digits. The answers are the output's own, from unrounded figures.
    """
    found: list[WorkingStep] = []
    for name, summary in summarise_all(given).items():
        if output.series[name].in_use:
            found += _series(name, given.series[key_of(given, name)], summary)
    return [
        *found,
        *_standards(output),
        *_recoveries(output),
        *_routine(output),
        *_bias_inclusive(output),
        *_result(output),
    ]


def _shown(value: float | None) -> str:
    assert value is not None
    return plain(float(f"{value:.5g}")).replace("-", "−")


def _term(value: float | None) -> str:
    """Return a figure inside a formula, bracketed if negative."""
    text = _shown(value)
    return f"({text})" if text.startswith("−") else text


def _percent(value: float | None) -> str:
    return f"{_shown(value)} %"


def _sum(values: Sequence[float], pattern: str = "{}") -> str:
    first, second, last = (pattern.format(_term(values[row])) for row in (0, 1, -1))
    return f"{first} + {second} + … + {last}"


def _series(name: str, series: SeriesInput, summary: SeriesSummary) -> Iterator[WorkingStep]:
    def step(
        title: str, equation: str | None, formula: str, figures: str, answer: float | None
    ) -> WorkingStep:
        return WorkingStep("Series", f"{name}: {title}", equation, formula, figures, _percent(answer))

    values, n = summary.deviations, summary.n
    if series.limits:
        lower, upper = map(_term, series.limits)
        title = "standard deviation from the 3-sigma limits"
        yield step(title, None, "s = (upper − lower) / 6", f"({upper} − {lower}) / 6", summary.sd)
        yield step("recovery", None, "R = (lower + upper) / 2", f"({lower} + {upper}) / 2", summary.recovery)
        return
    if series.sd is not None:
        yield step("standard deviation", None, "s", f"as entered, from {count(name, n)}", summary.sd)
    elif name == "SFS":
        results = series.measured or []
        centre = _term(mean(results))
        figures = f"100 × √[({_sum(results, f'({{}} − {centre})²')}) / {n - 1}] / {centre}"
        yield step(
            "relative standard deviation",
            None,
            "s = 100 × √[Σ(X − mean)² / (n − 1)] / mean",
            figures,
            summary.sd,
        )
    else:
        if first := _first_deviation(series):
            yield step(*first, values[0])
        if summary.statistic == "pooled":
            title = "pooled standard deviation (guidance E.13)"
            yield step(title, None, "s = √(ΣD² / 2n)", f"√[({_sum(values, '{}²')}) / {2 * n}]", summary.sd)
        else:
            title = "mean RPD" if name in DUPLICATES else "bias, the mean deviation"
            yield step(title, "A.6", "B = ΣD / n", f"({_sum(values)}) / {n}", mean(values))
            figures = f"√[({_sum(values, f'({{}} − {_term(mean(values))})²')}) / {n - 1}]"
            yield step("standard deviation", "A.8", "s = √[Σ(D − B)² / (n − 1)]", figures, summary.sd)
    if name in LABORATORY:
        yield step("recovery", "A.7", "R = 100 + B", f"100 + {_term(summary.bias)}", summary.recovery)


def _first_deviation(series: SeriesInput) -> tuple[str, str | None, str, str] | None:
    title = "percent deviation, shown for the first result"
    if series.pairs:
        a, b = map(_as_entered, series.pairs[0])
        formula = "D = 100 × |X₁ − X₂| / [(X₁ + X₂) / 2]"
        return "RPD, shown for the first pair", "A.5.2", formula, f"100 × |{a} − {b}| / [({a} + {b}) / 2]"
    if series.measured and series.reference:
        true = _as_entered(series.reference[0] if isinstance(series.reference, list) else series.reference)
        return (
            title,
            "A.5.1",
            "D = 100 × (X − T) / T",
            f"100 × ({_as_entered(series.measured[0])} − {true}) / {true}",
        )
    if series.recoveries:
        return title, None, "D = recovery − 100", f"{_as_entered(series.recoveries[0])} − 100"
    return None


def _as_entered(value: float) -> str:
    return f"(−{plain(-value)})" if value < 0 else plain(value)


def _standards(output: NestedOutput) -> Iterator[WorkingStep]:
    for name, part in output.components.items():
        if part.standard is None:
            continue
        formula, figures = f"s({part.series})", _shown(output.series[part.series].sd)
        if part.subtracted:
            formula = "√[" + " − ".join([f"{formula}²", *(f"u({lower})²" for lower in part.subtracted)]) + "]"
            lower_figures = (_shown(output.components[lower].standard) for lower in part.subtracted)
            figures = "√(" + " − ".join(f"{figure}²" for figure in (figures, *lower_figures)) + ")"
        remarks = []
        if part.clamped:
            remarks.append("The difference is negative, so the component is set to zero (A.2.14).")
        if part.includes:
            remarks.append(f"It also holds {', '.join(part.includes)}, not measured apart.")
        yield WorkingStep(
            "Components",
            f"{name}: {TERMS[name].name.lower()}",
            f"A.{_VARIANCE[name]}",
            f"u({name}) = {formula}",
            figures,
            _percent(part.standard),
            " ".join(remarks),
        )


def _recoveries(output: NestedOutput) -> Iterator[WorkingStep]:
    for name, number in _RECOVERY.items():
        if (part := output.components[name]).recovery is None:
            continue
        formula, figures = f"R({part.series})", _shown(output.series[part.series].recovery)
        if part.subtracted:
            formula += " / [" + " × ".join(f"R({lower})/100" for lower in part.subtracted) + "]"
            figures += f" / ({_product(output, part.subtracted)})"
        remark = "The SOP prints LCS in this equation where it means MIS." if name == "MIE" else ""
        section, recovery = "Recoveries", _percent(part.recovery)
        yield WorkingStep(
            section, f"{name}: recovery", f"A.{number}", f"R({name}) = {formula}", figures, recovery, remark
        )
        yield WorkingStep(
            section,
            f"{name}: systematic error",
            f"A.{number + 4}",
            f"B({name}) = R({name}) − 100",
            f"{_shown(part.recovery)} − 100",
            _percent(_residue_dropped(part.bias or 0)),
        )


def _residue_dropped(bias: float) -> float:
    return float(fixed(bias, 10))


def _product(output: NestedOutput, names: Sequence[str]) -> str:
    return " × ".join(_shown((output.components[name].recovery or 0) / 100) for name in names)


def _routine(output: NestedOutput) -> Iterator[WorkingStep]:
    section, names = "Routine sample", [name for name, part in output.components.items() if part.routine]
    source = output.degrees_of_freedom_from
    other = [("v", output.other_standard)] if output.other_standard else []
    terms = [*((f"u({name})", output.components[name].standard) for name in names), *other]
    yield WorkingStep(
        section,
        "Combined standard uncertainty",
        "A.24",
        "u = √[" + " + ".join(f"{symbol}²" for symbol, _ in terms) + "]",
        "√(" + " + ".join(f"{_shown(figure)}²" for _, figure in terms) + ")",
        _percent(output.standard),
        (
            "Without ICS, SPE cannot be told from the instrument's effect, so it is kept. " * ("SPE" in names)
            + "v is the other sources, in quadrature (SOP 3.17)." * bool(other)
        ).strip(),
    )
    yield WorkingStep(
        section,
        "Coverage factor (Table A.1)",
        None,
        "k = t(confidence, n − 1)",
        f"t({plain(output.confidence)} %, {output.degrees_of_freedom})",
        _shown(output.coverage_factor),
        f"Two-sided Student's t, with the n of {source}, the laboratory series that scatters most.",
    )
    figures = f"{_shown(output.coverage_factor)} × {_shown(output.standard)}"
    yield WorkingStep(
        section,
        "Expanded uncertainty (section A.2.26)",
        None,
        "U = k × u",
        figures,
        _percent(output.expanded),
    )
    yield WorkingStep(
        section,
        "Systematic error",
        "A.25",
        "B = 100 × [" + " × ".join(f"R({name})/100" for name in names) + " − 1]",
        f"100 × ({_product(output, names)} − 1)",
        _percent(_residue_dropped(output.bias)),
    )


def holds_figures(figure: BiasInclusive, confidence: float) -> str:
    """Return the check of the bias-inclusive figure, such as `F(2.1) − F(−2) = 95 %`."""
    high, low = (
        (100 / (1 + sign * (figure.expanded or 0) / 100) - figure.recovery) / figure.prediction_sd
        for sign in (-1, 1)
    )
    chance = f"F({_shown(high)}) − F({_shown(low)}) = {plain(confidence)} %"
    return f"{chance}, where F is the distribution function of t at {figure.days - 1} degrees of freedom"


def _bias_inclusive(output: NestedOutput) -> Iterator[WorkingStep]:
    if not (figure := output.bias_inclusive):
        return
    section, other = "Bias-inclusive figure (not in the SOP)", output.other_standard
    recovery, spread = _shown(figure.recovery), _shown(figure.prediction_sd)
    formula, figures = "s × √(1 + 1/m)", f"{_shown(figure.sd)} × √(1 + 1/{figure.days})"
    if other:
        formula = f"√[({formula})² + (R × v/100)²]"
        figures = f"√[({figures})² + ({recovery} × {_shown(other)}/100)²]"
    remark = f"s is that of {figure.sd_from}. R and the number of days, m, are those of {figure.series}."
    yield WorkingStep(
        section, "Spread of one more recovery", None, f"p = {formula}", figures, f"{spread} %", remark
    )

    def holds(title: str, expanded: float, answer: float, remark: str = "") -> WorkingStep:
        u = _shown(expanded / 100)
        upper = f"F((100/(1 − {u}) − {recovery})/{spread})" if expanded < 100 else "1"
        figures = f"100 × [{upper} − F((100/(1 + {u}) − {recovery})/{spread})]"
        formula = "100 × [F((100/(1 − U) − R)/p) − F((100/(1 + U) − R)/p)]"
        return WorkingStep(section, title, None, formula, figures, _percent(answer), remark)

    if figure.expanded:
        remark = f"U is found by trial. F is Student's distribution at {figure.days - 1} degrees of freedom."
        yield holds(
            f"How often ± {_percent(figure.expanded)} holds", figure.expanded, output.confidence, remark
        )
    yield holds("How often the SOP's figure holds", output.expanded, figure.sop_holds)


def _result(output: NestedOutput) -> Iterator[WorkingStep]:
    if output.result is None or output.corrected is None:
        return

    def around(interval: Interval) -> str:
        return f"{_shown(interval.value)} ± {_shown(abs(interval.value))} × {_shown(output.expanded)} / 100"

    section, corrected = "Result", _shown(output.corrected.value)
    yield WorkingStep(
        section,
        "Uncertainty interval",
        "A.26",
        "C ± |C| × U / 100",
        around(output.result),
        output.result.text,
    )
    yield WorkingStep(
        section,
        "Bias-corrected result",
        "A.27a",
        "C′ = C / (1 + B/100)",
        f"{_shown(output.result.value)} / (1 + {_term(_residue_dropped(output.bias))}/100)",
        with_units(corrected, output.units),
    )
    formula = "C′ ± |C′| × U / 100"
    yield WorkingStep(
        section, "Bias-corrected interval", "A.27b", formula, around(output.corrected), output.corrected.text
    )
    if output.predicted is None:
        return
    basis, h = output.series[output.prediction.series], _shown(output.prediction.h)
    formula = f"s({output.prediction.series}) / R({output.prediction.series}) × √(1 + 1/n)"
    figures = f"{_shown(basis.sd)} / {_shown(basis.recovery)} × √(1 + 1/{basis.n})"
    if other := output.other_standard:
        formula, figures = f"√[({formula})² + (v/100)²]", f"√[({figures})² + ({_shown(other)}/100)²]"
    yield WorkingStep(
        section,
        "Half-width of the prediction",
        None,
        f"h = t × {formula}",
        f"{_shown(output.prediction.t)} × {figures}",
        h,
        "Not in the SOP.",
    )
    bounded = output.predicted.high is not None
    yield WorkingStep(
        section,
        "Predicted interval",
        None,
        "C′ / (1 + h) to C′ / (1 − h)",
        f"{corrected} / (1 + {h}) " + (f"to {corrected} / (1 − {h})" if bounded else "or more"),
        output.predicted.text,
        "Not in the SOP." + ("" if bounded else " Since h is 1 or more, there is no upper end."),
    )
