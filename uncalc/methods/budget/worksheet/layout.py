"""What a budget asks for. Sources are the series s1, s2 and so on, in the entry's order."""

import re
from dataclasses import replace

from uncalc.methods.budget.calculation.parser import FUNCTIONS
from uncalc.worksheets import common
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.layout import Box, Grid, SeriesForm, SeriesLayout, WorksheetLayout

CORRELATIONS = "correlations"

_SOURCE_KEY = re.compile(r"s[0-9]{1,9}")
_MAX_TITLE_LENGTH = 60

_MODEL = Box(
    "model",
    "Equation",
    "paragraph",
    required=False,
    help=(
        "The result in terms of the sources' names, such as c * V / m. Use + - * / ^, round brackets, "
        f"² √ π and {', '.join(FUNCTIONS)}. Leave it empty if the sources only multiply and divide."
    ),
)
_UNITS = replace(common.UNITS, label="Units of the result")
CONVERSION = Box(
    "conversion",
    "Units in the equation",
    "choice",
    "When they are converted, leave factors such as 1000 out of the equation.",
    choices=(("labels", "Labels only"), ("convert", "Converted and checked")),
)
_TYPICAL_RESULT = replace(
    common.RESULT, label="Typical result", required=True, help="The sources are factors of this."
)
_NEEDLESS_RESULT = replace(common.RESULT, help="Clear this: the equation gives the result.")
_TRIALS = (("none", "Not run"), ("200000", "200,000 trials"), ("1000000", "1,000,000 trials"))
_SEED = Box("seed", "Seed for Monte Carlo", default="1", help="The same seed gives the same trials.")

_VALUE = Box("value", "Value", in_units=True)
_SHAPE = Box(
    "shape",
    "Distribution",
    "choice",
    "For Monte Carlo. Lognormal is skewed, and never negative.",
    choices=(("normal", "Normal"), ("lognormal", "Lognormal")),
)


def _uncertainty(key: str, label: str, help: str = "") -> Box:
    return Box(
        key, label, help=f"In its units, or as 0.5%. {help}".strip(), in_units=True, percent_of="value"
    )


_DISTRIBUTION = Box(
    "distribution",
    "Distribution",
    "choice",
    choices=tuple((name, name.capitalize()) for name in ("rectangular", "triangular", "normal", "u-shaped")),
)
_STATED = (
    SeriesForm(
        "tolerance",
        "A tolerance",
        figures=(_VALUE, _uncertainty("half_width", "Tolerance, ±"), _DISTRIBUTION),
        help="Limits with no coverage factor, as on glassware or a reagent's label.",
    ),
    SeriesForm(
        "expanded",
        "A ± with its k",
        figures=(
            _VALUE,
            _uncertainty("expanded", "Expanded uncertainty, ±"),
            Box("coverage_factor", "Coverage factor, k", help="Usually 2 at 95 %."),
            _SHAPE,
        ),
        help="As a calibration certificate or a reference material's states it.",
    ),
    SeriesForm(
        "standard",
        "A standard uncertainty",
        figures=(_VALUE, _uncertainty("standard", "Standard uncertainty", "0 for a constant."), _SHAPE),
        help="One standard deviation. For 2 % as a factor, give a value of 1 and 2%.",
    ),
)
_FIT = Box(
    "fit",
    "Fit",
    "choice",
    choices=(("line", "Straight line"), ("through_zero", "Line through zero"), ("quadratic", "Quadratic")),
)
_WEIGHTS = Box(
    "weights",
    "Weights",
    "choice",
    choices=(
        ("none", "None: even scatter"),
        ("1/x^2", "1/x²: constant RSD"),
        ("1/x", "1/x: in between"),
        ("1/s^2", "1/s²: from replicates"),
        ("given", "Your own"),
    ),
)
_WEIGHT = Box("weight", "Weight", help="In proportion to one over this response's variance.")
_READING_WEIGHT = Box("reading_weight", "Weight of one reading", help="Of the sample, on the same scale.")
_MEASURED = (
    SeriesForm(
        "readings",
        "Repeated readings",
        (Box("readings", "Reading", in_units=True),),
        help="Type or paste them. The value is their mean, and its uncertainty is that of the mean.",
    ),
    SeriesForm(
        "counts",
        "Radioactive counts",
        figures=(
            Box("counts", "Counts", help="The total, not a rate."),
            Box("time", "Counting time", required=False, help="With it, the value is a rate."),
        ),
        help="The uncertainty of a count is its square root.",
    ),
    SeriesForm(
        "calibration",
        "A calibration curve",
        (
            Box(
                "x",
                "Standard",
                help="The standard's known value. Give each replicate a row of its own.",
                in_units=True,
            ),
            Box("y", "Response", help="What the instrument read for this standard."),
        ),
        (_FIT, _WEIGHTS),
        help="Type or paste the standards and the sample's readings, to be read back from the curve.",
    ),
    SeriesForm(
        "additions",
        "Standard additions",
        (
            Box("x", "Added", help="The concentration added to the sample, starting from 0.", in_units=True),
            Box("y", "Response", help="What the instrument read, less the blank."),
        ),
        help="Portions of the sample with known amounts added. The value is the intercept over the slope.",
    ),
)
_SAMPLE = SeriesForm(
    "readings",
    "The sample's readings",
    (Box("readings", "Sample's reading", help="The instrument's response to the sample, a row for each."),),
)
_CORRELATION = SeriesForm(
    "pairs",
    "Pairs of sources",
    (
        Box("first", "Source", "text", help="A source's name."),
        Box("second", "Other source", "text", help="Another source's name."),
        Box("r", "Correlation, r", help="From −1 to 1. Pairs that are not listed are independent."),
    ),
)

_TYPES = (("A", "A: by statistics"), ("B", "B: by other means"))
_SENSITIVITY = Box(
    "sensitivity", "Sensitivity", default="1", help="Its power: 1 multiplies, −1 divides, 0 only lists it."
)
_USE = Box("use", "Use", "choice", choices=(("counted", "In the equation"), ("listed", "Listed only")))


def _forms(equation: bool) -> tuple[SeriesForm, ...]:
    name = Box("name", "Name", "text", help="As in the equation." if equation else "")
    return tuple(
        replace(
            form,
            units_figure="units",
            figures=(
                name,
                Box("description", "Description", "text", required=False),
                *form.figures,
                Box("units", "Units", "text", required=False),
                Box("type", "Type", "choice", choices=_TYPES if form in _MEASURED else _TYPES[::-1]),
                Box(
                    "degrees_of_freedom",
                    "Degrees of freedom",
                    required=False,
                    help="Empty: from the data." if form.columns else "Empty: infinite.",
                ),
                _USE if equation else _SENSITIVITY,
                Box("origin", "Where the figure came from", "text", required=False),
            ),
        )
        for form in (*_STATED, *_MEASURED)
    )


_FORMS = {equation: _forms(equation) for equation in (False, True)}


def has_equation(entry: Entry) -> bool:
    return bool(entry.settings.get("model", "").strip())


def without_monte_carlo(entry: Entry) -> Entry:
    """Return the entry without its Monte Carlo trials.

    A doubtful seed keeps it in, so that the seed's box is read and marked.
    """
    is_plain = re.fullmatch(r"[0-9]{0,15}", entry.settings.get("seed", "").strip())
    return entry.with_settings({"trials": ""}) if is_plain else entry


def source_keys(entry: Entry) -> list[str]:
    return [key for key in entry.series if _SOURCE_KEY.fullmatch(key)]


def sample_key(source: str) -> str:
    """Return the series that holds the readings to be read back from a source's calibration."""
    return f"{source}-sample"


def layout(entry: Entry) -> WorksheetLayout:
    """Return a budget's layout.

    Sources with rows get a grid each, so that the report prints each one's data apart.
    """
    forms, stated, grids = _FORMS[has_equation(entry)], [], []
    for number, key in enumerate(source_keys(entry) or ["s1"], 1):
        name = entry.series[key].figures.get("name", "").strip() if key in entry.series else ""
        source = SeriesLayout(key, name[:_MAX_TITLE_LENGTH] or f"Source {number}", forms)
        form = source.form_in(entry)
        if form.key == "calibration" and entry.series[key].figures.get("weights") == "given":
            form = _with_own_weights(form)
        # The layout is sent at every keystroke, and the editor takes all the forms from the first source.
        offered = forms if number == 1 else (form,)
        source = replace(source, forms=tuple(form if each.key == form.key else each for each in offered))
        if form.key == "calibration":
            sample = SeriesLayout(sample_key(key), f"{source.title}, sample", (_SAMPLE,))
            grids.append(Grid(f"Calibration of {source.title}", (source, sample), rows=8))
        elif form.columns:
            title = "Additions to" if form.key == "additions" else "Readings of"
            grids.append(Grid(f"{title} {source.title}", (source,), rows=6))
        else:
            stated.append(source)
    correlations = Grid(
        "Correlations", (SeriesLayout(CORRELATIONS, "Correlations", (_CORRELATION,)),), rows=3
    )
    return WorksheetLayout((Grid("Sources", tuple(stated)), *grids, correlations), _settings(entry))


def _with_own_weights(form: SeriesForm) -> SeriesForm:
    after = form.figures.index(_WEIGHTS) + 1
    figures = (*form.figures[:after], _READING_WEIGHT, *form.figures[after:])
    return replace(form, columns=(*form.columns, _WEIGHT), figures=figures)


def _settings(entry: Entry) -> tuple[Box, ...]:
    boxes = [_MODEL, _UNITS]
    if not has_equation(entry):
        boxes.append(_TYPICAL_RESULT)
    else:
        boxes.append(CONVERSION)
        if entry.settings.get("result", "").strip():
            boxes.append(_NEEDLESS_RESULT)
    choices, trials = dict(_TRIALS), entry.settings.get("trials", "").strip()
    if re.fullmatch(r"[0-9]{1,8}", trials):
        choices.setdefault(trials, f"{int(trials):,} trials")
    help = "Tests the interval by drawing each source from its distribution."
    boxes.append(Box("trials", "Monte Carlo check", "choice", help, tuple(choices.items())))
    return (*boxes, _SEED) if trials not in ("", "none") else tuple(boxes)
