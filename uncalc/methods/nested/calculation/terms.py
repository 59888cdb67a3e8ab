"""The nested approach's series and components, and what their abbreviations stand for (SOP Table A-1)."""

from __future__ import annotations

from dataclasses import dataclass

LABORATORY = ("ICS", "ICV", "LCS", "MIS")
DUPLICATES = ("FDS", "CLS")
SERIES = (*LABORATORY, *DUPLICATES, "SFS")
COMPONENTS = ("IME", "SPE", "PME", "MIE", "SCE", "SLE", "SSE")
COMPONENT_OF = dict(zip(SERIES, COMPONENTS, strict=True))
SERIES_OF = dict(zip(COMPONENTS, SERIES, strict=True))

# The sources' other spellings, which an input document may use as keys.
OTHER_KEYS = {"FSR": "FDS", "CLR": "CLS"}

MIN_RESULTS = 7
SOP_RESULTS = 20
MIN_DAYS = 3


@dataclass(frozen=True)
class Abbreviation:
    abbreviation: str
    name: str
    short: str
    """A word or two, for a chart's axis or a column's heading."""
    explanation: str
    synonyms: tuple[str, ...] = ()


TERMS = {
    term.abbreviation: term
    for term in (
        Abbreviation(
            "ICS",
            "Instrument calibration standard",
            "Calibration check",
            "A calibration standard read back as a sample, which shows how the instrument alone scatters.",
            ("CCV", "IPC", "instrument performance check"),
        ),
        Abbreviation(
            "ICV",
            "Independent calibration verification",
            "Second source",
            "A standard from a second supplier or lot, read without preparation to check the calibration.",
            ("QCS", "second-source check", "initial calibration verification"),
        ),
        Abbreviation(
            "LCS",
            "Laboratory control sample",
            "Control sample",
            "A clean matrix with a known amount added, taken through the whole preparation and analysis.",
            ("LFB", "blank spike", "laboratory fortified blank"),
        ),
        Abbreviation(
            "MIS",
            "Matrix interference sample",
            "Matrix spike",
            "A real sample with a known amount added, which shows what its matrix does to the result.",
            ("MS", "MSD", "LFM", "matrix spike", "surrogate", "tracer"),
        ),
        Abbreviation(
            "FDS",
            "Field-split duplicate sample",
            "Field split",
            "One sample, mixed and divided in the field, whose halves reach the laboratory as two samples.",
            ("FSR", "field duplicate", "field replicate"),
        ),
        Abbreviation(
            "CLS",
            "Co-located duplicate sample",
            "Co-located",
            "A second sample taken within about a metre of the first.",
            ("CLR",),
        ),
        Abbreviation(
            "SFS",
            "Site field samples",
            "Site samples",
            "The ordinary samples from across one site, whose scatter holds every other effect too.",
        ),
        Abbreviation(
            "IME",
            "Intrinsic measurement effect",
            "Instrument",
            "What the instrument and its calibration add to a result.",
            ("instrumental measurement effect",),
        ),
        Abbreviation(
            "SPE",
            "Spike preparation effect",
            "Spike preparation",
            "What making up a standard or spike adds; it touches QC samples and not routine ones.",
        ),
        Abbreviation(
            "PME",
            "Preparation method effect",
            "Preparation",
            "What digestion, extraction and the other steps before the instrument add.",
        ),
        Abbreviation(
            "MIE",
            "Matrix interference effect",
            "Matrix",
            "What the rest of a real sample adds, by hindering the preparation or the reading.",
        ),
        Abbreviation(
            "SCE",
            "Sample collection effect",
            "Collection",
            "What collecting, dividing and carrying the sample add.",
        ),
        Abbreviation(
            "SLE",
            "Sample location effect",
            "Location",
            "How much the concentration differs between spots close together.",
            ("sampling strategy effect",),
        ),
        Abbreviation(
            "SSE",
            "Sampling site effect",
            "Site",
            "How much the concentration truly varies across the site, once measurement is taken out.",
            ("SME", "site population effect"),
        ),
    )
}
