"""A chart as a picture that a page fetches."""

from django.http import Http404, HttpResponse

from uncalc.reports.charts.drawing import Chart

_HEADERS = {
    # The picture's own styles are inline. It may still run no script and load nothing.
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:",
    "Cache-Control": "private, no-cache",
}


def chart_response(chart: Chart | None) -> HttpResponse:
    if chart is None:
        raise Http404("There is no such chart.")
    return HttpResponse(chart.svg(), content_type="image/svg+xml", headers=_HEADERS)
