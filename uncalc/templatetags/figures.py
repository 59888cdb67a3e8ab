"""Figures and charts in templates. A figure that was not measured is a dash, never a zero."""

from collections.abc import Callable
from typing import Any

from django import template

from uncalc.metrology import rounding
from uncalc.metrology.documents import Interval, Notice
from uncalc.reports import phrases, raw_data
from uncalc.reports.flagged_results import MAX_NAMED

register = template.Library()

_PIXELS_PER_INCH = 108


def _figure(name: str, show: Callable[..., str]) -> None:
    def shown(value: Any, argument: Any = None) -> str:
        if value is None or value == "":
            return "–"
        return show(value) if argument is None else show(value, argument)

    register.filter(name, shown)


def _signed(value: float, decimals: int = 1) -> str:
    text = rounding.fixed(value, decimals)
    return f"+{text}" if float(text) > 0 else text


_figure("percent", rounding.percent)
_figure("fixed", rounding.fixed)
_figure("signed", _signed)
_figure("significant", rounding.significant)
_figure("plain", rounding.plain)
_figure("coverage_factor", phrases.coverage_factor)
_figure("confidence", phrases.confidence)
_figure("value_of", phrases.value_of)
_figure("span_of", phrases.span_of)
register.filter("has_width", lambda interval: phrases.has_width(interval or None))
register.filter("shortened", raw_data.shortened)
register.filter("printed_series", raw_data.printed_series)
register.simple_tag(phrases.uncertainty, name="uncertainty")


@register.inclusion_tag("results/below_zero.html")
def below_zero(interval: Interval | None) -> dict[str, Any]:
    """Say what it means that a positive result's interval has a negative end, if it has."""
    return {"shown": interval and interval.low < 0 <= interval.value}


@register.inclusion_tag("results/flagged_links.html", takes_context=True)
def flagged_links(context: template.Context, notice: Notice) -> dict[str, Any]:
    """Link to the results that a notice is about."""
    results = (context.get("flagged") or {}).get(notice.code, [])
    more = max(len(results) - MAX_NAMED, 0)
    return {"results": results[:MAX_NAMED], "more": more, "estimate": context.get("estimate")}


@register.inclusion_tag("results/chart.html", takes_context=True)
def chart(context: template.Context, name: str, caption: str = "") -> dict[str, Any]:
    """Return the named chart of the results being shown, or nothing if they have none of that name."""
    if not (found := context["charts"].get(name)):
        return {}
    return {
        "address": context["chart_address"](name, found),
        "description": found.description,
        "width": round(found.width * _PIXELS_PER_INCH),
        "height": round(found.height * _PIXELS_PER_INCH),
        "caption": caption,
    }
