"""The first page of a sampling study: a grid as in the Eurachem guide's tables."""

from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout

SERIES = "targets"
# The sample and the analysis that each column of the guide's layout holds.
POSITIONS = ((1, 1), (1, 2), (2, 1), (2, 2))

_RESULTS = tuple(
    Box(
        f"s{sample}a{analysis}",
        f"S{sample}A{analysis}",
        help=f"Sample {sample}, analysis {analysis}.",
        required=False,
        in_units=True,
    )
    for sample, analysis in POSITIONS
)
NAMED = SeriesForm(
    "named",
    "A row for each target",
    (
        Box(
            "target",
            "Target",
            "text",
            "The lot, site or portion that both samples stand for.",
            required=False,
        ),
        *_RESULTS,
    ),
)
UNNAMED = SeriesForm("unnamed", "A row for each target, without names", _RESULTS)
LIST = SeriesForm(
    "list",
    "A row for each result, for any design",
    (
        Box("target", "Target", "text"),
        Box("sample", "Sample", "text", "Rows with the same target and sample are analyses of one sample."),
        Box("result", "Result", in_units=True),
    ),
)

PROCEDURE = Box(
    "procedure",
    "Sampling procedure",
    "text",
    "Its number or title.",
    required=False,
)
ANOVA = Box(
    "anova",
    "Analysis of variance",
    "choice",
    "The next page compares all three.",
    choices=(
        ("classical", "Classical"),
        ("robust", "Robust: gives outlying duplicates less weight"),
        ("log", "Log: a factor, for scatter above 20 %"),
    ),
)
BASIS = Box(
    "basis",
    "State the uncertainty as",
    "choice",
    choices=(("relative", "A percentage of the result"), ("absolute", "An amount, in the result's units")),
)
ANALYSIS_STANDARD = Box(
    "analysis_standard",
    "Standard uncertainty of analysis, %",
    help="Only where each sample was analysed once. It splits the scatter into sampling and analysis.",
    required=False,
)
_TARGETS = Grid(
    "Duplicate samples",
    (SeriesLayout(SERIES, "Sampling targets", (NAMED, UNNAMED, LIST)),),
    "Two samples of each of 8 or more targets, each taken afresh by the procedure. S2A1 is the second "
    "sample's first analysis. Leave empty any analysis that was not made. Paste a table with its headings, "
    "and each column finds its place.",
    rows=10,
)


def layout(entry: Entry) -> WorksheetLayout:
    is_factor = qc_parts.chosen(entry, ANOVA) == "log"
    in_percent = is_factor or qc_parts.chosen(entry, BASIS) == "relative"
    return WorksheetLayout(
        (_TARGETS, qc_parts.other_grid("%" if in_percent else "in the result's units")),
        settings=(PROCEDURE, common.UNITS, ANOVA),
        options=(ANALYSIS_STANDARD,) if is_factor else (BASIS, ANALYSIS_STANDARD),
    )
