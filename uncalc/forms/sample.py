"""The third page's result, units and limits."""

from collections.abc import Collection
from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.worksheets import common


class SampleForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    result = NumberField(label=common.RESULT.label, required=False)
    dilution_factor = NumberField(
        label=common.DILUTION_FACTOR.label, help_text=common.DILUTION_FACTOR.help, required=False
    )
    units = forms.CharField(
        label=common.UNITS.label,
        max_length=60,
        required=False,
        widget=forms.TextInput(attrs={"placeholder": "such as mg/L"}),
    )
    lower = NumberField(label=common.LOWER.label, required=False)
    upper = NumberField(label=common.UPPER.label, required=False)
    rule = forms.ChoiceField(label=common.RULE.label, choices=common.RULE.choices, required=False)

    def __init__(self, *args: Any, without: Collection[str] = (), **options: Any) -> None:
        """Build the form. `without` names what the first page asks for already."""
        super().__init__(*args, **options)
        for key in without:
            self.fields.pop(key, None)

    def clean(self) -> None:
        given = self.cleaned_data
        given["rule"] = given.get("rule") or common.RULE.text_or_default("")
        if (factor := given.get("dilution_factor")) is None:
            given["dilution_factor"] = 1
        elif factor <= 0:
            self.add_error("dilution_factor", "The dilution factor must be more than 0.")
        lower, upper = given.get("lower"), given.get("upper")
        if lower is not None and upper is not None and lower >= upper:
            self.add_error("upper", "The upper limit must be above the lower.")

    @property
    def has_limit(self) -> bool:
        return any(self[key].value() for key in ("lower", "upper"))

    def settings(self) -> dict[str, str]:
        """Return the settings as typed. A rule is kept only with a limit."""
        typed = {key: str(self[key].value() or "").strip() for key in self.fields if key != "version"}
        return typed if self.has_limit else {**typed, "rule": ""}
