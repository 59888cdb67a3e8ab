"""Choosing a baseline for control limits, or typing them."""

from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.forms.qc_log import day_field
from uncalc.services.control.limits import Baseline, Scope


class LimitsForm(forms.Form):
    start = day_field("Baseline from")
    end = day_field("Baseline to")
    lower = NumberField(label="Lower control limit", required=False)
    upper = NumberField(label="Upper control limit", required=False)
    first_day = day_field("They hold from")
    reason = forms.CharField(max_length=1000, required=False)

    def __init__(self, *arguments: Any, lots: dict[int, str], instruments: list[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.fields["first_day"].help_text = "Empty to judge earlier results by them too."
        if len(lots) > 1:
            self.fields["lot"] = forms.TypedChoiceField(
                choices=[("", "All"), *lots.items()], coerce=int, empty_value=None, required=False
            )
        if len(instruments) > 1:
            choices = [("", "All"), *((name, name) for name in instruments)]
            self.fields["instrument"] = forms.ChoiceField(choices=choices, required=False)

    def clean(self) -> None:
        start, end = self.baseline
        if start and end and start > end:
            self.add_error("end", "The period ends before it starts.")

    @property
    def baseline(self) -> Baseline:
        given = getattr(self, "cleaned_data", {})
        return Baseline(given.get("start"), given.get("end"))

    @property
    def scope(self) -> Scope:
        given = getattr(self, "cleaned_data", {})
        return Scope(given.get("first_day"), given.get("lot"), given.get("instrument", ""))

    @property
    def shown(self) -> str:
        """What a preview of limits depends on, so that none are set that were not seen."""
        return repr((*map(str, self.baseline), *self.scope[1:]))
