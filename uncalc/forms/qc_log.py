"""Choosing a period of the log, and how to draft from it."""

from typing import Any

from django import forms

from uncalc.metrology.registry import get_method
from uncalc.services.qc_results.result_set import Period
from uncalc.worksheets.from_log.drafter import drafters

LATEST = 20


def _day(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class PeriodForm(forms.Form):
    start = _day("From")
    end = _day("To")
    latest = forms.TypedChoiceField(
        label="Results",
        choices=[("", "All of the period"), (LATEST, f"The latest {LATEST} of each series")],
        coerce=int,
        empty_value=None,
        required=False,
    )

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and start > end:
            self.add_error("end", "The period ends before it starts.")

    @property
    def period(self) -> Period:
        """Return the period chosen, or all of the log while the form is not valid."""
        return (
            Period(*map(self.cleaned_data.get, ("start", "end", "latest"))) if self.is_valid() else Period()
        )


class DraftingForm(PeriodForm):
    method = forms.ChoiceField(required=False)

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        methods = [(name, get_method(name).title) for name in drafters()]
        usual = ("", f"That of the estimate in force, or else: {methods[0][1]}")
        self.fields["method"] = forms.ChoiceField(label="Method", choices=[usual, *methods], required=False)
