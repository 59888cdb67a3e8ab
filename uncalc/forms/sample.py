"""The third page's result, units, dilution and limits."""

from collections.abc import Collection
from typing import Any

from django import forms

from uncalc.forms.numbers import NumberField
from uncalc.quantities.units import factor
from uncalc.worksheets import common
from uncalc.worksheets.layout import Box


def _hinted(box: Box, placeholder: str) -> forms.TextInput:
    """Return a box whose help is a tooltip, since few people need it."""
    return forms.TextInput(attrs={"placeholder": placeholder, "title": box.help, "autocomplete": "off"})


class SampleForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    result = NumberField(label=common.RESULT.label, required=False)
    dilution_factor = NumberField(
        label=common.DILUTION_FACTOR.label, help_text=common.DILUTION_FACTOR.help, required=False
    )
    dilution = NumberField(
        label=common.DILUTION.label,
        required=False,
        widget=_hinted(common.DILUTION, "none"),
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
    risk = NumberField(label=common.RISK.label, required=False, widget=_hinted(common.RISK, "optional"))
    exclusive = forms.ChoiceField(
        label=common.EXCLUSIVE.label, choices=common.EXCLUSIVE.choices, required=False
    )

    def __init__(
        self, *args: Any, without: Collection[str] = (), range_units: str = "", **options: Any
    ) -> None:
        """Build the form. `without` names what the first page asks for already.

        `range_units` are those of a draft's own range, which must convert to any new units.
        """
        super().__init__(*args, **options)
        self.range_units = range_units
        for key in without:
            self.fields.pop(key, None)

    def clean(self) -> None:
        given = self.cleaned_data
        given["rule"] = given.get("rule") or common.RULE.text_or_default("")
        for key in ("dilution_factor", "dilution"):
            if (multiple := given.get(key)) is None:
                given[key] = 1
            elif multiple <= 0:
                self.add_error(key, f"The {key.replace('_', ' ')} must be more than 0.")
        if given["rule"] != "guard_band":
            given["risk"] = None
            self.errors.pop("risk", None)
        elif (risk := given.get("risk")) is not None and not 0 < risk <= 50:
            self.add_error("risk", "Give a percentage above 0 and up to 50, such as 5.")
        if self.range_units and "units" in given and factor(self.range_units, given["units"]) is None:
            self.add_error(
                "units", f"Give units that convert to those of the estimate's range, {self.range_units}."
            )
        lower, upper = given.get("lower"), given.get("upper")
        if lower is not None and upper is not None and lower >= upper:
            self.add_error("upper", "The upper limit must be above the lower.")

    @property
    def has_limit(self) -> bool:
        return any(self[key].value() for key in ("lower", "upper"))

    def settings(self) -> dict[str, str]:
        """Return the settings as typed. A rule is kept only with a limit, and a risk with a guard band."""
        typed = {key: str(self[key].value() or "").strip() for key in self.fields if key != "version"}
        unused = [] if self.has_limit else ["rule", "exclusive", "risk"]
        unused += [] if typed.get("rule") == "guard_band" else ["risk"]
        unused += [] if typed.get("exclusive") == "yes" else ["exclusive"]
        return typed | dict.fromkeys(unused, "")
