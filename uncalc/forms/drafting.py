"""What to draft from the log, and how."""

from typing import Any

from django import forms

from uncalc.forms.qc_log import LATEST, PeriodForm
from uncalc.metrology.registry import get_method
from uncalc.models.fields import Technology
from uncalc.services.drafts_from_log import report_choice
from uncalc.services.qc_results.result_set import Period
from uncalc.worksheets.from_log.drafter import drafters

WHOLE_LOG = "all"


class DraftingForm(PeriodForm):
    technology = forms.ModelChoiceField(
        Technology.objects.order_by("key"),
        label="Test method",
        empty_label="Every test method",
        required=False,
    )
    method = forms.ChoiceField(label="Estimate by", required=False)
    latest = forms.ChoiceField(  # type: ignore[assignment]
        label="Results",
        choices=[
            ("", "All of the period"),
            (str(LATEST), f"The latest {LATEST} of each series"),
            (WHOLE_LOG, "The whole log, if no dates are given"),
        ],
        required=False,
    )
    report = forms.ChoiceField(
        label="Figure to report, by the nested approach",
        choices=[
            ("bias_inclusive", "Bias-inclusive: one ± for results that are not corrected for recovery"),
            ("sop", "The SOP's: as the spreadsheet gives it, with bias left out"),
        ],
        widget=forms.RadioSelect,
        initial=report_choice.remembered,
        required=False,
        help_text="It is remembered. A field with an estimate in force keeps that estimate's choice.",
    )
    change_report = forms.BooleanField(label="Use this figure for those fields too", required=False)

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        methods = [(name, get_method(name).title) for name in drafters()]
        usual = ("", f"That of the estimate in force, or else: {methods[0][1]}")
        self.fields["method"].choices = [usual, *methods]  # type: ignore[attr-defined]

    @property
    def period(self) -> Period:
        latest = LATEST if self.cleaned_data["latest"] == str(LATEST) else None
        return Period(self.cleaned_data["start"], self.cleaned_data["end"], latest)

    @property
    def choices(self) -> dict[str, Any]:
        """The keyword arguments that both ways of drafting take."""
        return {"report": self.cleaned_data["report"], "whole_log": self.cleaned_data["latest"] == WHOLE_LOG}
