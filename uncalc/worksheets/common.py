"""The settings that every method has, most of them asked for on the second and third pages."""

from typing import Any

from uncalc.metrology.documents import Input
from uncalc.worksheets.entry import as_text
from uncalc.worksheets.layout import Box

CONFIDENCE = Box("confidence", "Confidence, %", default="95")
COVERAGE = Box(
    "coverage",
    "Coverage factor",
    "choice",
    choices=(
        ("usual", "Usual: 2 at 95 %, otherwise from the normal distribution"),
        ("student", "Student's t at the effective degrees of freedom"),
        ("number", "A number of your own"),
    ),
)
COVERAGE_FACTOR = Box("coverage_factor", "Your coverage factor", required=False)
REPORT = Box(
    "report",
    "Figure to report",
    "choice",
    choices=(("sop", "The SOP's figure"), ("bias_inclusive", "The bias-inclusive figure")),
)
RESULT = Box("result", "Result", required=False)
DILUTION_FACTOR = Box(
    "dilution_factor",
    "Dilution factor",
    default="1",
    help="10, if 10 mL is filtered and reported per 100 mL.",
)
DILUTION = Box(
    "dilution",
    "Dilution it includes",
    required=False,
    help="10, if the result already includes a tenfold dilution.",
)
UNITS = Box("units", "Units", "text", required=False)
LOWER = Box("lower", "Lower limit", required=False)
UPPER = Box("upper", "Upper limit", required=False)
RULE = Box(
    "rule",
    "Decision rule",
    "choice",
    choices=(
        ("simple", "Simple: the result alone decides"),
        ("guard_band", "Guard band: the whole interval must be within"),
        ("four_way", "Four-way: pass, conditional pass, conditional fail, fail"),
    ),
)
EXCLUSIVE = Box(
    "exclusive",
    "On a limit, it",
    "choice",
    choices=(("no", "Passes"), ("yes", "Fails")),
)
RISK = Box(
    "risk",
    "Accepted risk, %",
    required=False,
    help="Passes when the chance of not conforming is no more than this, in place of the whole interval.",
)
APPLIES_LOW = Box("applies_low", "Applies from", required=False, in_units=True)
APPLIES_HIGH = Box("applies_high", "Applies up to", required=False, in_units=True)
GRUBBS_RISK = Box(
    "grubbs_risk",
    "Risk for Grubbs's outlier test, %",
    default="5",
    help="The chance of flagging a sound result. Flagged results stay in until you exclude them.",
)

BOXES = {
    box.key: box
    for box in (
        *(CONFIDENCE, COVERAGE, COVERAGE_FACTOR, REPORT, APPLIES_LOW, APPLIES_HIGH, GRUBBS_RISK),
        *(RESULT, UNITS, DILUTION, LOWER, UPPER, RULE, EXCLUSIVE, RISK),
    )
}


def common_keys(settings: dict[str, Any], *, chooses_coverage: bool) -> dict[str, Any]:
    """Return the keys of an input document that these settings give."""
    document = {key: settings[key] for key in ("confidence", "result", "units") if settings[key] is not None}
    if settings["grubbs_risk"] != float(GRUBBS_RISK.default):
        document["grubbs_risk"] = settings["grubbs_risk"]
    if chooses_coverage and settings["coverage"] != "usual":
        document["coverage_factor"] = (
            "student" if settings["coverage"] == "student" else settings["coverage_factor"]
        )
    if "result" in document and settings["dilution"] is not None:
        document["dilution"] = settings["dilution"]
    ends = {"low": settings[APPLIES_LOW.key], "high": settings[APPLIES_HIGH.key]}
    if any(end is not None for end in ends.values()):
        document["applies_to"] = ends
    if limit := limit_of(settings):
        document["limit"] = limit
    return document


def limit_of(settings: dict[str, Any]) -> dict[str, Any] | None:
    if not (limit := {key: settings[key] for key in ("lower", "upper") if settings.get(key) is not None}):
        return None
    limit["rule"] = settings["rule"]
    if settings.get("exclusive") == "yes":
        limit["exclusive"] = True
    if settings.get("risk") is not None:
        limit["risk"] = settings["risk"]
    return limit


def common_settings(given: Input) -> dict[str, str]:
    """Return the reverse of `common_keys`."""
    values = given.model_dump(include=set(BOXES), exclude_defaults=True)
    if given.limit:
        values |= given.limit.model_dump() | {"exclusive": "yes" if given.limit.exclusive else None}
    if given.applies_to:
        values |= {APPLIES_LOW.key: given.applies_to.low, APPLIES_HIGH.key: given.applies_to.high}
    if values.get("coverage_factor") == "student":
        values["coverage"] = values.pop("coverage_factor")
    elif values.get("coverage_factor"):
        values["coverage"] = "number"
    return {key: as_text(value) for key, value in values.items() if value is not None}
