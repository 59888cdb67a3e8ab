"""Forms about fields of testing."""

from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.models.changes import MajorChange
from uncalc.models.fields import NAME_LENGTH


class TargetForm(forms.Form):
    expanded = NumberField(
        label="Largest expanded uncertainty", required=False, help_text="Empty for no target."
    )
    basis = forms.ChoiceField(
        label="Given in", choices=(("relative", "Percent of the result"), ("absolute", "The result's units"))
    )
    at = NumberField(
        label="At a result of", required=False, help_text="Needed where uncertainty depends on the result."
    )

    def clean(self) -> None:
        for key in ("expanded", "at"):
            if (value := self.cleaned_data.get(key)) is not None and value <= 0:
                self.add_error(key, "Give a number above 0.")

    def target(self) -> dict[str, Any] | None:
        return self.cleaned_data if self.cleaned_data["expanded"] else None


class NamesForm(forms.Form):
    analyte = forms.CharField(max_length=NAME_LENGTH)
    matrix = forms.CharField(max_length=NAME_LENGTH)
    technology = forms.CharField(max_length=NAME_LENGTH)
    seen = forms.JSONField(widget=forms.HiddenInput)


class ScopeForm(forms.Form):
    retired = forms.BooleanField(required=False, widget=forms.HiddenInput)
    reason = forms.CharField(max_length=500)


class MajorChangeForm(forms.Form):
    kind = forms.ChoiceField(label="What changed", choices=MajorChange.Kind.choices, widget=forms.RadioSelect)
    description = forms.CharField(
        max_length=500,
        help_text="Such as which instrument was replaced, and when. The annual review shows this.",
    )
