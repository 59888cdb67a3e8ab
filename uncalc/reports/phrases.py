"""Phrases that more than one method's results use."""

from typing import Any

from uncalc.metrology import rounding
from uncalc.metrology.documents import Interval
from uncalc.metrology.evaluation import Evaluation


def coverage_factor(k: float) -> str:
    return rounding.plain(k) if k == round(k, 2) else rounding.fixed(k, 3)


def chosen_factor(evaluation: Evaluation[Any, Any]) -> float | None:
    chosen = getattr(evaluation.input, "coverage_factor", None)
    return chosen if isinstance(chosen, float | int) else None


def confidence(evaluation: Evaluation[Any, Any]) -> str:
    """Return `at 95 % confidence`. A coverage factor of one's own choosing claims no confidence."""
    output = evaluation.output
    if chosen := chosen_factor(evaluation):
        return f"with a coverage factor of {coverage_factor(chosen)}"
    about = "" if output.distribution == "student" else "about "
    return f"at {about}{rounding.plain(output.confidence)} % confidence"


def short_confidence(evaluation: Evaluation[Any, Any]) -> str:
    if chosen := chosen_factor(evaluation):
        return f"with k = {coverage_factor(chosen)}"
    return f"at {rounding.plain(evaluation.output.confidence)} %"


def uncertainty(value: float, basis: str, units: str | None) -> str:
    """Return `23.3 %` or `0.37 mg/kg`."""
    if basis == "relative":
        return f"{rounding.percent(value)} %"
    return rounding.with_units(rounding.significant(value), units)


def expanded_headline(evaluation: Evaluation[Any, Any]) -> str:
    """Return the headline of an estimate that is one expanded uncertainty."""
    output = evaluation.output
    if not (expanded := output.reported.expanded):
        return "No uncertainty can be stated"
    return f"± {uncertainty(expanded, output.basis, output.units)} {short_confidence(evaluation)}"


def step_of(interval: Interval) -> float:
    """Return what sets an interval's last digit: its shorter arm, unless the lower end would vanish."""
    if interval.expanded is not None:
        return interval.expanded
    arms = [interval.value - interval.low, interval.low, (interval.high or interval.value) - interval.value]
    return min((arm for arm in arms if arm > 0), default=0.0)


def value_of(interval: Interval, units: str | None = None) -> str:
    return rounding.with_units(rounding.beside(interval.value, step_of(interval)), units)


def span_of(interval: Interval, units: str | None = None) -> str:
    return rounding.span(interval.low, interval.high, step_of(interval), units)


def has_width(interval: Interval | None) -> bool:
    return interval is not None and interval.low != interval.high
