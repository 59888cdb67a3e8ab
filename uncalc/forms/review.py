"""The forms of review. They carry what was typed and seen; the rules are the service's."""

import re
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest

from uncalc.errors import InputError
from uncalc.models.accounts import User
from uncalc.services.accounts import passwords
from uncalc.services.review.steps import COMMENT_LENGTH

REPORT_BYTES = 100 * 1000**2
_STALE = dict.fromkeys(
    ["required", "invalid"], "The page was incomplete. Look at it again, and try once more."
)


def error_messages(form: forms.Form) -> list[str]:
    """Return a form's errors, each of which makes sense away from its box."""
    return [str(error) for errors in form.errors.values() for error in errors]


def _comment(label: str, help_text: str = "", if_blank: str = "") -> forms.CharField:
    return forms.CharField(
        label=label,
        help_text=help_text,
        required=bool(if_blank),
        error_messages={"required": if_blank},
        widget=forms.Textarea({"rows": 3, "maxlength": COMMENT_LENGTH}),
    )


class StepForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput, error_messages=_STALE)


class SubmitForm(StepForm):
    comment = _comment("Note to the reviewer (optional)")


class ReturnForm(StepForm):
    comment = _comment("What should change?", if_blank="Say what the analyst should change.")


class WithdrawForm(StepForm):
    comment = _comment("Why is it withdrawn?", if_blank="Say why it is withdrawn.")


class PasswordForm(forms.Form):
    password = forms.CharField(
        label="Your password",
        strip=False,
        error_messages={"required": "Enter your password to approve."},
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )

    def signature(self, request: HttpRequest, user: User) -> str:
        """Return the signature that approval needs, or nothing if the form or the password is wrong."""
        if self.is_valid():
            try:
                return passwords.sign(user, self.cleaned_data["password"], request.META.get("REMOTE_ADDR"))
            except InputError as error:
                self.add_error("password", error.problems[0].message)
        return ""


class ApproveForm(PasswordForm):
    seen = forms.CharField(widget=forms.HiddenInput, error_messages=_STALE)
    comment = _comment("Comment (optional)", "The report prints it.")

    field_order = ["comment", "password"]


class SelectedRowsField(forms.Field):
    """The rows ticked in a list, each as `key:what was seen`."""

    widget = forms.MultipleHiddenInput
    default_error_messages = {"required": "Select at least one estimate."}

    def __init__(self, seen: str, **options: Any) -> None:
        self.pattern = re.compile(rf"([0-9]{{1,12}}):({seen})")
        super().__init__(**options)

    def to_python(self, value: Any) -> list[tuple[int, str]]:
        matches = (self.pattern.fullmatch(text) for text in dict.fromkeys(value or []))
        return [(int(match[1]), match[2]) for match in matches if match]


class SignForm(PasswordForm):
    ticked = SelectedRowsField("[0-9a-f]+")
    comment = _comment("Comment")


class SubmitManyForm(forms.Form):
    ticked = SelectedRowsField("[0-9]{1,12}", required=False)
    all_as_of = forms.DateTimeField(required=False, help_text="Every ready draft unchanged since this time.")


class HistorySearchForm(forms.Form):
    q = forms.CharField(label="Search", required=False, widget=forms.SearchInput)
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))


class ReportFileForm(forms.Form):
    file = forms.FileField(
        label="The report's PDF", widget=forms.FileInput({"accept": ".pdf,application/pdf"})
    )

    def clean_file(self) -> UploadedFile:
        file: UploadedFile = self.cleaned_data["file"]
        if (file.size or 0) > REPORT_BYTES:
            raise forms.ValidationError(f"The file is larger than the limit of {REPORT_BYTES // 1000**2} MB.")
        return file
