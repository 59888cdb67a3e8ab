"""What the first page of the reproducibility-and-bias method asks for, range by range."""

from dataclasses import replace

from uncalc.metrology.ranges import MAX_RANGES
from uncalc.worksheets import common, qc_parts
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout
from uncalc.worksheets.qc_parts import PAIRS

BASIS = Box(
    "basis",
    "Basis",
    "choice",
    choices=(("relative", "Relative: in percent"), ("absolute", "Absolute: in the result's units")),
)
_STANDARD = "A certificate's expanded uncertainty over its coverage factor: in units, or with a % sign."
_CONTROL = SeriesForm("results", "Results", (Box("result", "Result", spikes=True),))
_MATERIAL = (
    Box("certified", "Certified value", in_units=True),
    Box(
        "certified_standard",
        "Its standard uncertainty",
        help=_STANDARD,
        in_units=True,
        percent_of="certified",
    ),
    Box("name", "Material's name (optional)", "text", required=False),
)
_BIAS_FORMS = (
    SeriesForm(
        "comparisons",
        "Proficiency tests, spikes or several materials",
        (
            Box("result", "Your result", help="For a spike, the amount recovered.", spikes=True),
            Box(
                "reference", "Reference value", help="The assigned or certified value, or the amount spiked."
            ),
            Box(
                "reference_standard",
                "Its standard uncertainty",
                help=_STANDARD,
                in_units=True,
                percent_of="reference",
            ),
            Box("name", "Name (optional)", "text", required=False),
        ),
    ),
    SeriesForm(
        "proficiency",
        "Proficiency rounds, as printed",
        (
            Box("result", "Your result", spikes=True),
            Box("reference", "Assigned value"),
            Box(
                "reproducibility_sd",
                "The round's sR",
                help="The standard deviation between the participants: in units, or with a % sign.",
                in_units=True,
                percent_of="reference",
            ),
            Box("participants", "Participants"),
            Box("name", "Round (optional)", "text", required=False),
        ),
        (
            Box(
                "consensus",
                "The assigned value is the participants'",
                "choice",
                choices=(("mean", "Mean"), ("robust", "Median or robust mean")),
            ),
        ),
    ),
    SeriesForm("material", "One reference material: results", _CONTROL.columns, _MATERIAL),
    SeriesForm(
        "summary",
        "One reference material: summary figures",
        figures=(
            *_MATERIAL,
            Box("mean", "Your mean", in_units=True),
            Box("sd", "Your standard deviation", in_units=True, percent_of="mean"),
            Box("n", "Number of results"),
        ),
        help="All in the result's units.",
    ),
)


def range_count(entry: Entry) -> int:
    """Return the number of ranges, or 0 where one estimate holds for all results."""
    return qc_parts.whole_setting(entry, "ranges", 0, MAX_RANGES)


def key_in(number: int, name: str) -> str:
    """Return a series' key in a range. The first range has the plain keys, so adding ranges moves no data."""
    return name if number == 1 else f"{name}-{number}"


def basis_in(entry: Entry, number: int) -> str:
    span = entry.series.get(key_in(number, "range")) if range_count(entry) else None
    own = span.figures.get("basis", "") if span else ""
    return own if own in dict(BASIS.choices) else qc_parts.chosen(entry, BASIS)


def _grids(entry: Entry, number: int) -> list[Grid]:
    suffix = f", range {number}" if range_count(entry) else ""
    unit = "%" if basis_in(entry, number) == "relative" else "result's units"
    sd = Box("sd", f"Standard deviation, {unit}", in_units=unit != "%")
    published = (
        replace(sd, key="standard"),
        Box("source", "Where it is published", "text"),
        replace(sd, key="repeatability", label=f"Its repeatability, {unit} (optional)", required=False),
        replace(sd, key="own_sd", label=f"Your repeatability, {unit}", required=False),
        Box("own_n", "From how many results", required=False),
        replace(sd, key="own_bias", label=f"Your bias, {unit}", required=False),
    )

    def series(name: str, title: str, *forms: SeriesForm, help: str = "") -> SeriesLayout:
        return SeriesLayout(key_in(number, name), title + suffix, forms, help=help)

    precision = [
        series(
            "control",
            "Control sample",
            _CONTROL,
            SeriesForm(
                "several",
                "Several samples, pooled",
                (*_CONTROL.columns, Box("name", "Control sample", "text")),
                help="Name each result's sample. Their standard deviations are pooled.",
            ),
            SeriesForm(
                "sd", "Standard deviation", figures=(sd,), help="From your control chart, over many batches."
            ),
            SeriesForm(
                "published",
                "Published reproducibility",
                figures=published,
                help="The last resort: a standard deviation between laboratories. Your own figures are "
                "checked against it. Leave the other series empty.",
            ),
            help="One stable sample that goes through the whole method, in different batches.",
        ),
        series("duplicates", "Duplicates", PAIRS, help="Two results of one real sample."),
        series(
            "between",
            "Between batches",
            SeriesForm(
                "sd", "Standard deviation", figures=(sd,), help="Only with duplicates and no control sample."
            ),
        ),
    ]
    if suffix:
        figures = (
            Box("low", "From", required=False),
            Box("high", "To", required=False),
            replace(BASIS, default=qc_parts.chosen(entry, BASIS)),
        )
        advice = "Usually absolute at the low end, and relative above. An empty end is open."
        span = SeriesForm("range", "Range", figures=figures, help=advice)
        precision.insert(0, SeriesLayout(key_in(number, "range"), f"Range {number}", (span,)))
    return [
        Grid(
            f"Within-laboratory reproducibility{suffix}",
            tuple(precision),
            "Give at least 8 results of a control sample. Without one, give more than 20 duplicate pairs and "
            "the scatter between batches.",
            rows=10,
        ),
        Grid(
            f"Bias{suffix}",
            (series("bias", "Bias", *_BIAS_FORMS),),
            "At least 8, in the result's units.",
            rows=8,
        ),
        qc_parts.other_grid(unit, key_in(number, "other"), suffix),
    ]


def layout(entry: Entry) -> WorksheetLayout:
    count = range_count(entry)
    ranges = Box(
        "ranges",
        "Concentration ranges",
        "choice",
        choices=(
            ("0", "None: one estimate for all results"),
            *((str(n), str(n)) for n in range(1, max(5, count) + 1)),
        ),
    )
    return WorksheetLayout(
        tuple(grid for number in range(1, max(1, count) + 1) for grid in _grids(entry, number)),
        settings=(common.UNITS, ranges) if count else (common.UNITS, ranges, BASIS),
        options=(common.GRUBBS_RISK,),
    )
