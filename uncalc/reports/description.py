"""A test method's description and sources of uncertainty, as its pages and reports give them."""

from dataclasses import dataclass
from typing import Literal

Treatment = Literal["covered", "added", "negligible", "outside"]

TREATMENTS: dict[Treatment, str] = {
    "covered": "Covered by QC results",
    "added": "Added as a term",
    "negligible": "Judged negligible",
    "outside": "Not included",
}
SERIES = {
    "": "Any QC series",
    "ICS": "Calibration standards (ICS)",
    "ICV": "Second-source checks (ICV)",
    "LCS": "Control samples (LCS)",
    "MIS": "Matrix spikes (MIS)",
    "lab_duplicate": "Laboratory duplicates",
    "reference_material": "Reference materials",
    "proficiency": "Proficiency samples",
    "blank": "Blanks",
    "FDS": "Field-split duplicates (FDS)",
    "CLS": "Co-located duplicates (CLS)",
}


@dataclass(frozen=True)
class UncertaintySource:
    name: str
    treatment: Treatment
    series: str = ""
    """Which of `SERIES` covers it."""
    note: str = ""
    missing: bool = False
    """In one estimate's report: that estimate lacks the series or the term that is said to cover it."""

    @property
    def how(self) -> str:
        how = TREATMENTS[self.treatment]
        if self.treatment == "covered" and self.series:
            series = SERIES.get(self.series, self.series)
            how = f"Covered by {series[0].lower()}{series[1:]}"
        return f"Meant to be {how[0].lower()}{how[1:]}, which this estimate lacks" if self.missing else how


@dataclass(frozen=True)
class Description:
    title: str = ""
    procedure: str = ""
    revision: str = ""
    preparation: str = ""
    measurand: str = ""
    sources: tuple[UncertaintySource, ...] = ()

    @property
    def reference(self) -> str:
        """The procedure with its revision: `SOP 12, revision 4`."""
        return ", ".join(filter(None, [self.procedure, self.revision and f"revision {self.revision}"]))

    @property
    def sources_by_treatment(self) -> list[tuple[str, list[UncertaintySource]]]:
        groups: dict[str, list[UncertaintySource]] = {}
        for source in sorted(self.sources, key=lambda source: list(TREATMENTS).index(source.treatment)):
            groups.setdefault(source.how, []).append(source)
        return list(groups.items())


# The factors that CALA 5.0, step 2, says to consider, as they usually stand in a chemical test.
DEFAULT_SOURCES = (
    UncertaintySource(
        "Sampling, transport and storage before receipt", "outside", note="Not the laboratory's work"
    ),
    UncertaintySource("Sub-sampling", "covered", "MIS"),
    UncertaintySource("Matrix effects", "covered", "MIS"),
    UncertaintySource("Sample preparation", "covered", "LCS"),
    UncertaintySource("Instrument and calibration", "covered"),
    UncertaintySource("Calibration standards", "covered", "LCS"),
    UncertaintySource("Analysts and variations in procedure", "covered"),
    UncertaintySource("Conditions in the laboratory", "covered"),
    UncertaintySource("Software and rounding", "negligible"),
    UncertaintySource("Correction for bias", "outside", note="Results are not corrected"),
)
