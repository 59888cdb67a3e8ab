"""How a bottom-up budget is shown."""

from typing import Any

from uncalc.methods.budget import charts
from uncalc.methods.budget.calculation.documents import BudgetInput, BudgetLine, BudgetOutput, Simulation
from uncalc.methods.budget.calculation.wording import WEIGHTINGS, line_equation, relative_text, value_of
from uncalc.metrology import rounding
from uncalc.metrology.evaluation import Evaluation
from uncalc.quantities.units import has_true_zero
from uncalc.reports import phrases
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.presentation import Figure, Presentation

Budget = Evaluation[BudgetInput, BudgetOutput]

_DIVISORS = {"normal": "3", "triangular": "√6", "rectangular": "√3", "u-shaped": "√2"}


def _headline(evaluation: Budget) -> str:
    output, confidence = evaluation.output, phrases.short_confidence(evaluation)
    if output.model is None and output.relative_expanded:
        return f"± {rounding.percent(output.relative_expanded)} % {confidence}"
    if output.result and output.expanded:
        return f"{output.result.text} {confidence}"
    return phrases.expanded_headline(evaluation)


def _figures(evaluation: Budget) -> list[Figure]:
    """Return the figures that a reviewer compares.

    A product is compared in percent, since its typical result is only an example.
    """
    output = evaluation.output
    counted = [line for line in output.sources if line.counted]
    if output.model is None:
        units, totals = "%", (output.relative_standard, output.relative_expanded)
        parts = [abs(line.sensitivity or 0) * (line.relative_standard or 0) for line in counted]
    else:
        units, totals = output.units or "", (output.standard, output.expanded)
        parts = [line.contribution for line in counted]
    return [
        *(
            Figure(f"Contribution of {line.name}", part, units)
            for line, part in zip(counted, parts, strict=True)
        ),
        Figure("Combined standard uncertainty", totals[0], units),
        Figure("Expanded uncertainty", totals[1], units),
    ]


def _charts(evaluation: Budget) -> dict[str, Chart]:
    output, found = evaluation.output, {}
    if any(line.contribution for line in output.sources):
        found["contributions"] = charts.contributions(output)
    if output.result and output.monte_carlo and output.monte_carlo.histogram:
        found["monte-carlo"] = charts.trials(output.monte_carlo, output.result, output.units)
    for number, (source, line) in enumerate(zip(evaluation.input.sources, output.sources, strict=True), 1):
        if source.calibration:
            found[f"calibration-{number}"] = charts.calibration(source.calibration, line)
    return found


def _stated(evaluation: Budget, position: int) -> str:
    """Return how the standard uncertainty follows from what was given."""
    source, line = evaluation.input.sources[position], evaluation.output.sources[position]
    if source.half_width is not None:
        return f"± {rounding.plain(source.half_width)} ÷ {_DIVISORS[line.distribution]}"
    if source.expanded is not None:
        return f"± {rounding.plain(source.expanded)} ÷ {rounding.plain(line.divisor or 1)}"
    if source.readings:
        return f"mean of {len(source.readings)}"
    if source.counts is not None:
        return f"√{source.counts}" + (f" ÷ {rounding.plain(source.time)}" if source.time else "")
    if source.calibration:
        return "standard additions" if source.calibration.standard_additions else "calibration"
    return ""


def _row(evaluation: Budget, position: int, line: BudgetLine) -> dict[str, Any]:
    sensitivity = None if line.sensitivity is None else float(f"{line.sensitivity:.4g}")
    return {
        "line": line,
        "value": value_of(line),
        "relative": relative_text(line),
        "distribution": "Student's t" if line.distribution == "student" else line.distribution.capitalize(),
        "stated": _stated(evaluation, position),
        "degrees": _degrees(line.degrees_of_freedom),
        "sensitivity": sensitivity,
        "chart": f"calibration-{position + 1}",
        "weights": line.calibration and WEIGHTINGS[line.calibration.weights],
        "equation": line.calibration and line_equation(line.calibration),
    }


def _degrees(degrees: float | None) -> str:
    if degrees is None:
        return "∞"
    return rounding.plain(float(f"{degrees:.3g}") if degrees > 1e6 else round(degrees, 1))


def _comparison(output: BudgetOutput, found: Simulation) -> list[tuple[str, list[str]]]:
    """Return the two methods' value, standard uncertainty and ends, to the same place."""
    assert output.result is not None
    result, step = output.result, (found.high - found.low) / 20
    rows = {
        "First-order budget": (result.value, output.standard or 0, result.low, result.high or 0),
        "Monte Carlo": (found.value, found.standard, found.low, found.high),
    }
    if found.shortest_low is not None and found.shortest_high is not None:
        rows["Monte Carlo, shortest interval"] = (
            found.value,
            found.standard,
            found.shortest_low,
            found.shortest_high,
        )
    return [(name, [rounding.beside(figure, step) for figure in row]) for name, row in rows.items()]


def _context(evaluation: Budget) -> dict[str, Any]:
    output = evaluation.output
    rows = [_row(evaluation, position, line) for position, line in enumerate(output.sources)]
    view: dict[str, Any] = {
        "rows": rows,
        "has_true_zero": has_true_zero(output.units or "", evaluation.input.analyte or ""),
        "model": (output.model or "").strip().removeprefix("="),
        "calibrations": [row for row in rows if row["equation"]],
        "counted": sum(line.counted for line in output.sources),
        "degrees": _degrees(output.degrees_of_freedom),
    }
    if found := output.monte_carlo:
        view["comparison"] = _comparison(output, found)
        view["trials"] = f"{found.trials:,}"
        view["simulated"] = rounding.span(found.low, found.high, (found.high - found.low) / 2, output.units)
    return view


def _client_remark(evaluation: Budget) -> str:
    found = evaluation.output.monte_carlo
    return "A Monte Carlo check does not confirm this interval." if found and not found.agrees else ""


PRESENTATION = Presentation(
    headline=_headline, figures=_figures, charts=_charts, context=_context, client_remark=_client_remark
)
