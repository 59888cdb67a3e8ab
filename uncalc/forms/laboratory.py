"""The laboratory's settings."""

from functools import cache
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.conf import settings

from uncalc.errors import InputError
from uncalc.models.laboratory import Laboratory
from uncalc.services.accounts import laboratory


@cache
def time_zones() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def _zone_choices() -> list[tuple[str, str]]:
    named = [(zone, zone.replace("_", " ")) for zone in time_zones()]
    return [("", f"The server's ({settings.TIME_ZONE})"), *named]


def reason_field() -> forms.CharField:
    return forms.CharField(
        label="Reason for the change",
        max_length=500,
        required=False,
        help_text="Optional. Kept in the history.",
    )


class LaboratoryForm(forms.Form):
    name = forms.CharField(max_length=200)
    address = forms.CharField(max_length=500, required=False, widget=forms.Textarea({"rows": 3}))
    accreditation_number = forms.CharField(max_length=100, required=False)
    logo = forms.FileField(
        required=False,
        widget=forms.FileInput({"accept": ".png,.jpg,.jpeg,.gif,.bmp,.webp"}),
        help_text="A PNG or JPEG picture of up to 10 MB. It is scaled to fit the head of a report.",
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    paper = forms.ChoiceField(choices=Laboratory.Paper.choices)
    time_zone = forms.ChoiceField(choices=_zone_choices, required=False, help_text="For pages and reports.")
    review_months = forms.IntegerField(
        label="Months between reviews",
        min_value=1,
        max_value=60,
        help_text="An estimate falls due this long after its approval. A yearly review is usual.",
    )
    self_approval = forms.BooleanField(
        label="People may approve their own work",
        required=False,
        help_text="For a laboratory too small to have a second reviewer. Such a report says so.",
    )
    reason = reason_field()
    version = forms.CharField(widget=forms.HiddenInput)

    def clean_address(self) -> str:
        return "\n".join(self.cleaned_data["address"].splitlines())

    def clean_logo(self) -> bytes | None:
        try:
            return laboratory.logo_png(file) if (file := self.cleaned_data["logo"]) else None
        except InputError as error:
            raise forms.ValidationError(str(error)) from None

    def values(self) -> dict[str, Any]:
        """Return what to store. The logo stays unless it is replaced or removed."""
        values = {name: value for name, value in self.cleaned_data.items() if hasattr(Laboratory, name)}
        if (logo := values.pop("logo")) or self.cleaned_data["remove_logo"]:
            values["logo"] = logo or b""
        return values
