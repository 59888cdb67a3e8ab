"""The second page's choice of confidence, coverage factor and figure to report."""

from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.metrology.rounding import plain
from uncalc.worksheets import common

LEVELS = ("80", "90", "95", "99")


class ConfidenceForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    level = forms.ChoiceField(
        choices=[*((level, f"{level} %") for level in LEVELS), ("other", "Another")],
        widget=forms.RadioSelect(attrs={"class": "btn-check"}),
    )
    other = NumberField(label="Confidence, from 50 to 99.99 %", required=False)
    coverage = forms.ChoiceField(label=common.COVERAGE.label, choices=common.COVERAGE.choices, required=False)
    coverage_factor = NumberField(label=common.COVERAGE_FACTOR.label, required=False)
    report = forms.ChoiceField(choices=common.REPORT.choices, required=False)

    @staticmethod
    def initial_from(settings: dict[str, str], version: int) -> dict[str, Any]:
        confidence = settings.get("confidence", common.CONFIDENCE.default)
        chosen = {"level": confidence} if confidence in LEVELS else {"level": "other", "other": confidence}
        return {**settings, **chosen, "version": version}

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("level") == "other" and "other" in given and not 50 <= (given["other"] or 0) <= 99.99:
            self.add_error("other", "Give a percentage from 50 to 99.99.")
        if (
            given.get("coverage") == "number"
            and "coverage_factor" in given
            and (given["coverage_factor"] or 0) <= 0
        ):
            self.add_error("coverage_factor", "Give a number above 0, such as 2 or 3.")

    def settings(self) -> dict[str, str]:
        given = self.cleaned_data
        return {
            "confidence": plain(given["other"]) if given["level"] == "other" else given["level"],
            "coverage": "" if given["coverage"] == "usual" else given["coverage"],
            "coverage_factor": plain(given["coverage_factor"]) if given["coverage"] == "number" else "",
        } | ({"report": given["report"]} if given["report"] else {})
