"""A number typed in a form, read by the same rules as a cell."""

from typing import Any

from django import forms

from uncalc.readers.numbers import read_numbers


class NumberField(forms.CharField):
    """Takes a decimal comma as well as a point, and refuses what could be read two ways."""

    def __init__(self, **options: Any) -> None:
        options.setdefault("widget", forms.TextInput(attrs={"autocomplete": "off"}))
        super().__init__(max_length=100, **options)

    def clean(self, value: Any) -> float | None:
        text = super().clean(value)
        column = read_numbers([text])
        if column.non_detects:
            raise forms.ValidationError(f"“{text}” is a non-detect, which has no value and so no interval.")
        if column.problems:
            raise forms.ValidationError(column.problems[0].replace(", or clear the cell", ""))
        if column.values[0] is None and self.required:
            raise forms.ValidationError(self.error_messages["required"])
        return column.values[0]
