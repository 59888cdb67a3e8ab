"""The second page's range of results for which the laboratory vouches."""

from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.metrology.documents import Input
from uncalc.metrology.rounding import plain, with_units
from uncalc.quantities.units import is_unit
from uncalc.worksheets import common
from uncalc.worksheets.entry import as_text


class RangeForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)
    applies_low = NumberField(label=common.APPLIES_LOW.label, required=False)
    applies_high = NumberField(label=common.APPLIES_HIGH.label, required=False)
    units = forms.CharField(label=common.UNITS.label, max_length=60, required=False)

    def __init__(self, *args: Any, units: str, **options: Any) -> None:
        """Build the form. It asks for units only where the estimate has none."""
        super().__init__(*args, **options)
        self.own_units = units
        if units:
            del self.fields["units"]
            for field in ("applies_low", "applies_high"):
                self.fields[field].label = f"{self.fields[field].label}, {units}"

    @staticmethod
    def initial_from(given: Input | None, version: int) -> dict[str, Any]:
        ends = given.applies_to if given else None
        low, high = (ends.low, ends.high) if ends else (None, None)
        return {"version": version, "applies_low": as_text(low), "applies_high": as_text(high)}

    def clean(self) -> None:
        low, high = self.cleaned_data.get("applies_low"), self.cleaned_data.get("applies_high")
        if low is not None and high is not None and low >= high:
            self.add_error("applies_high", "The upper end must be above the lower.")

    def settings(self) -> dict[str, str]:
        """Return the ends with their units, so that they keep their meaning if the estimate's are changed."""
        given = self.cleaned_data
        units = self.own_units or given["units"]
        ends = {
            key: "" if given[key] is None else with_units(plain(given[key]), units if is_unit(units) else "")
            for key in ("applies_low", "applies_high")
        }
        return {**ends, "units": units}
