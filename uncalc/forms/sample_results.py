"""A table of samples' results to apply the estimates to."""

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.models.fields import NAME_LENGTH
from uncalc.services.sample_results.tables import Defaults
from uncalc.worksheets.common import RULE


def _name(part: str) -> forms.CharField:
    widget = forms.TextInput({"list": f"{part}-names", "autocomplete": "off"})
    return forms.CharField(required=False, max_length=NAME_LENGTH, widget=widget)


class ApplyForm(forms.Form):
    file = forms.FileField(label="Table of results")
    analyte = _name("analyte")
    matrix = _name("matrix")
    technology = _name("technology")
    lower = NumberField(label="Lower limit", required=False)
    upper = NumberField(label="Upper limit", required=False)
    rule = forms.ChoiceField(label=RULE.label, choices=RULE.choices, required=False)
    decimal_mark = forms.ChoiceField(
        choices=[("", "As the table shows"), (".", "Point: 1,234.5"), (",", "Comma: 1.234,5")], required=False
    )

    def clean(self) -> None:
        lower, upper = self.cleaned_data.get("lower"), self.cleaned_data.get("upper")
        if lower is not None and upper is not None and lower > upper:
            self.add_error("lower", "The lower limit is above the upper limit.")

    @property
    def defaults(self) -> Defaults:
        given = {key: self.cleaned_data[key] for key in ("analyte", "matrix", "technology", "lower", "upper")}
        return Defaults(**given, rule=self.cleaned_data["rule"] or "simple")
