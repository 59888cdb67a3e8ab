"""A budget's first page: a series for each source, whose form is the way that the source is stated."""

from uncalc.methods.budget.worksheet.documents import build, entry_from
from uncalc.methods.budget.worksheet.layout import CONVERSION, has_equation, layout, without_monte_carlo
from uncalc.methods.budget.worksheet.summaries import summarise
from uncalc.worksheets.worksheet import Worksheet

WORKSHEET = Worksheet(
    layout=layout,
    build=build,
    entry_from=entry_from,
    summarise=summarise,
    # The sources' names are cells of the correlations, so they cannot be taken for headings.
    recognise=lambda table, entry, layout: None,
    takes_result=lambda entry: not has_equation(entry),
    while_typing=without_monte_carlo,
    initial_settings={CONVERSION.key: "convert"},
    script="uncalc/js/budget/page.js",
)
