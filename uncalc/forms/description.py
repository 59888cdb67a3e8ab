"""The forms that describe a test method."""

from typing import Any

from django import forms

from uncalc.models.fields import NAME_LENGTH
from uncalc.reports.description import SERIES, TREATMENTS, Description, UncertaintySource
from uncalc.services.review.descriptions import LABELS

MAX_SOURCES = 60


def _paragraph(key: str, help_text: str) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(
        label=LABELS[key], help_text=help_text, max_length=1000, required=False, widget=widget
    )


class DescriptionForm(forms.Form):
    version = forms.IntegerField(min_value=0)
    title = forms.CharField(max_length=200, required=False, help_text="Such as “Metals by ICP-MS”.")
    procedure = forms.CharField(
        max_length=200, required=False, help_text="The laboratory's own, by its number."
    )
    revision = forms.CharField(max_length=60, required=False)
    measurand = _paragraph("measurand", "Such as “total recoverable metal, in the sample as received”.")
    preparation = _paragraph("preparation", "Such as “hot-block digestion in nitric acid”.")


def _how_choices() -> list[tuple[str, str]]:
    covered = [(f"covered:{series}", UncertaintySource("", "covered", series).how) for series in SERIES]
    return covered + [(f"{key}:", label) for key, label in TREATMENTS.items() if key != "covered"]


class SourceForm(forms.Form):
    """One source of uncertainty. Emptying its name takes it off the list."""

    name = forms.CharField(label="Source", max_length=NAME_LENGTH, required=False)
    how = forms.ChoiceField(label="How it is allowed for", choices=_how_choices)
    note = forms.CharField(max_length=300, required=False)

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.initial = {
            "how": f"{self.initial.get('treatment', 'covered')}:{self.initial.get('series', '')}",
            **self.initial,
        }
        for field in self.fields.values():
            style = "form-select" if isinstance(field, forms.ChoiceField) else "form-control"
            field.widget.attrs |= {"class": style, "aria-label": field.label or "Note"}

    def clean(self) -> None:
        if (
            not self.cleaned_data.get("name")
            and self.cleaned_data.get("note")
            and "note" in self.changed_data
        ):
            self.add_error("name", "Name the source that this note is about.")


SourceFormSet = forms.formset_factory(SourceForm, extra=3, max_num=MAX_SOURCES, validate_max=True)


def description_in(form: DescriptionForm, sources: "forms.BaseFormSet[SourceForm]") -> Description:
    listed = []
    for given in sources.cleaned_data:
        if given.get("name"):
            treatment, _, series = given["how"].partition(":")
            listed.append(UncertaintySource(given["name"], treatment, series, given["note"]))
    return Description(**{key: form.cleaned_data[key] for key in LABELS}, sources=tuple(listed))
