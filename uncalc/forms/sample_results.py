"""A table of samples' results to apply the estimates to."""

from contextlib import suppress
from dataclasses import fields
from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.models.fields import NAME_LENGTH
from uncalc.quantities import QuantityError
from uncalc.readers.files import check_size
from uncalc.readers.samples import SampleTable, Stated, read_pasted_samples, read_samples
from uncalc.readers.samples.sample import parse_limit
from uncalc.services.sample_results.tables import Defaults
from uncalc.worksheets.common import RULE


def _name(part: str) -> forms.CharField:
    widget = forms.TextInput({"list": f"{part}-names", "autocomplete": "off"})
    return forms.CharField(required=False, max_length=NAME_LENGTH, widget=widget)


class LimitField(forms.CharField):
    """A limit such as `1.3`, `1300 µg/L` or `<5`."""

    def __init__(self, label: str) -> None:
        widget = forms.TextInput({"autocomplete": "off"})
        super().__init__(label=label, required=False, max_length=100, widget=widget)
        self.name = label.lower()

    def clean(self, value: Any) -> Stated | None:
        stated = Stated(super().clean(value))
        try:
            quantity, _ = parse_limit(self.name, stated)
        except QuantityError as error:
            raise forms.ValidationError(str(error)) from None
        return None if quantity.value is None else stated._replace(units=quantity.units)


class ApplyForm(forms.Form):
    file = forms.FileField(label="Table of results", required=False)
    pasted = forms.CharField(
        label="Or paste cells, with their headings",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 3, "wrap": "off", "spellcheck": "false"}),
    )
    analyte = _name("analyte")
    matrix = _name("matrix")
    technology = _name("technology")
    units = forms.CharField(required=False, max_length=60)
    lower = LimitField("Lower limit")
    upper = LimitField("Upper limit")
    rule = forms.ChoiceField(label=RULE.label, choices=RULE.choices, required=False)
    risk = NumberField(
        label="Risk for a guard band, %",
        required=False,
        help_text="Leave it empty for a band as wide as the expanded uncertainty.",
    )
    exclusive = forms.BooleanField(label="A result exactly on a limit fails", required=False)
    with_sampling = forms.BooleanField(label="Add the interval that includes sampling", required=False)
    decimal_mark = forms.ChoiceField(
        choices=[("", "As the table shows"), (".", "Point: 1,234.5"), (",", "Comma: 1.234,5")], required=False
    )

    def clean(self) -> None:
        given = self.cleaned_data
        has_cells = bool(given.get("pasted", "").strip())
        if given.get("file") and has_cells:
            self.add_error(
                "pasted", "There is a file too. Clear the cells, or reload the page to drop the file."
            )
        elif not (given.get("file") or has_cells or "file" in self.errors):
            self.add_error("file", "Choose a file, or paste cells.")
        if (risk := given.get("risk")) is not None and not 0 < risk <= 50:
            self.add_error("risk", "It must be more than 0, and at most 50.")
        elif risk is not None and given.get("rule") != "guard_band":
            self.add_error("risk", "It sets the width of a guard band, so choose that decision rule.")
        if given.get("lower") and given.get("upper"):
            with suppress(QuantityError):
                lower, upper = (parse_limit(f"{side} limit", given[side])[0] for side in ("lower", "upper"))
                if (lower.to(upper.units).value or 0) > (upper.value or 0) and bool(lower.units) == bool(
                    upper.units
                ):
                    self.add_error("lower", "The lower limit is above the upper limit.")

    @property
    def defaults(self) -> Defaults:
        given = {each.name: self.cleaned_data[each.name] for each in fields(Defaults)}
        return Defaults(**{**given, "rule": given["rule"] or "simple"})

    def table(self) -> SampleTable:
        """Return the file or the pasted cells. Raises InputError."""
        mark = self.cleaned_data["decimal_mark"] or None
        if upload := self.cleaned_data["file"]:
            check_size(upload.size, upload.name)
            return read_samples(upload.read(), upload.name, mark)
        return read_pasted_samples(self.cleaned_data["pasted"], mark)
