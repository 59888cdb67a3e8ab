"""A QC material's details, and its table of assigned values."""

from itertools import zip_longest
from typing import Any

from django import forms
from django.http import QueryDict

from uncalc.forms.qc_log import day_field
from uncalc.models.fields import NAME_LENGTH
from uncalc.models.materials import KINDS
from uncalc.services.materials.values import ValueRow
from uncalc.services.qc_log.materials import MaterialDetails


def _name(label: str, suggestions: str = "", **options: Any) -> forms.CharField:
    widget = forms.TextInput({"list": suggestions} if suggestions else {})
    return forms.CharField(
        label=label, max_length=NAME_LENGTH, widget=widget, **{"required": False, **options}
    )


class MaterialForm(forms.Form):
    name = _name("Name", required=True, help_text="As exports name the sample, or its type code.")
    lot = _name("Lot")
    kind = forms.ChoiceField(choices=KINDS, initial="LCS")
    technology = _name("Test method", "technology-names", help_text="Empty if all use it.")
    matrix = _name("Matrix", "matrix-names")
    first_day = day_field("In use from")
    last_day = day_field("In use until")
    sample_names = forms.CharField(
        label="Other names in exports", required=False, max_length=2000, help_text="With ; between them."
    )

    @classmethod
    def of(cls, details: MaterialDetails) -> "MaterialForm":
        return cls(initial=details._asdict() | {"sample_names": "; ".join(details.sample_names)})

    def details(self) -> MaterialDetails:
        return MaterialDetails(
            **self.cleaned_data | {"sample_names": self.cleaned_data["sample_names"].split(";")}
        )


def value_rows(posted: QueryDict) -> list[ValueRow]:
    """Return the table's rows as they were typed, less those at the end that are empty."""
    rows = [ValueRow(*cells) for cells in zip_longest(*map(posted.getlist, ValueRow._fields), fillvalue="")]
    while rows and not any(rows[-1]):
        rows.pop()
    return rows
