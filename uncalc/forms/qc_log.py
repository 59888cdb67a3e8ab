"""Choosing a period of the log, and correcting one of its results."""

from typing import Any

from django import forms

from uncalc.metrology.rounding import plain
from uncalc.models.fields import NAME_LENGTH
from uncalc.models.log import QCResult
from uncalc.readers.log import codes
from uncalc.services.qc_results.result_set import Period

LATEST = 20


def day_field(label: str) -> forms.DateField:
    return forms.DateField(label=label, required=False, widget=forms.DateInput({"type": "date"}, "%Y-%m-%d"))


class PeriodForm(forms.Form):
    start = day_field("From")
    end = day_field("To")
    latest = forms.TypedChoiceField(
        label="Results",
        choices=[("", "All of the period"), (LATEST, f"The latest {LATEST} of each series")],
        coerce=int,
        empty_value=None,
        required=False,
    )

    def clean(self) -> None:
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and start > end:
            self.add_error("end", "The period ends before it starts.")

    @property
    def period(self) -> Period:
        """Return the period chosen, or all of the log while the form is not valid."""
        return (
            Period(*map(self.cleaned_data.get, ("start", "end", "latest"))) if self.is_valid() else Period()
        )


class CorrectionForm(forms.Form):
    """A result's cells as text. The service that corrects it reads them."""

    result = forms.CharField(required=False, max_length=100)
    reference = forms.CharField(label="True value or amount spiked", required=False, max_length=100)
    parent = forms.CharField(label="Unspiked result", required=False, max_length=100)
    recovery = forms.CharField(label="Reported recovery, %", required=False, max_length=100)
    units = forms.CharField(required=False, max_length=100)
    date = forms.CharField(label="Analysed", required=False, max_length=100)
    matrix = forms.CharField(max_length=NAME_LENGTH)
    material = forms.CharField(required=False, max_length=NAME_LENGTH)
    lot = forms.CharField(required=False, max_length=NAME_LENGTH)
    instrument = forms.CharField(required=False, max_length=NAME_LENGTH)
    qualifier = forms.CharField(required=False, max_length=100)

    def __init__(self, data: Any, result: QCResult) -> None:
        def text(figure: float | None, non_detect: bool = False) -> str:
            return "ND" if non_detect else "" if figure is None else plain(figure)

        when = result.analysed_at
        initial = {
            name: str(getattr(result, name)) for name in ("units", "matrix", "material", "lot", "instrument")
        }
        initial |= {
            "result": text(result.result, result.non_detect),
            "reference": text(result.reference),
            "parent": text(result.parent, result.parent_non_detect),
            # A result that 0.1.0 stored has a note where its recovery is the reported one.
            "recovery": text(result.recovery if result.reported is None and result.note else result.reported),
            "date": when.isoformat(" ").removesuffix(" 00:00:00").removesuffix(":00") if when else "",
            "qualifier": result.qualifier,
        }
        super().__init__(data, initial=initial)
        if result.kind in codes.DUPLICATES:
            self.fields["parent"].label = "Other result of the pair"
        unwanted = ["parent"] * (result.kind not in codes.OF_OWN_MATRIX)
        unwanted += ["reference"] * (result.kind not in codes.KNOWN_CONTENT)
        for name in unwanted + [name for name in ("recovery", "qualifier") if not initial[name]]:
            del self.fields[name]

    @property
    def changes(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in self.changed_data}
