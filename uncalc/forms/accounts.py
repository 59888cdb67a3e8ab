"""Signing in, passwords and people."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.http import HttpRequest
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.forms.laboratory import reason_field, time_zones
from uncalc.models.accounts import Role, User, username_key
from uncalc.services.accounts import passwords


def show_problems(form: forms.Form, error: InputError) -> None:
    for problem in error.problems:
        form.add_error(problem.place if problem.place in form.fields else None, problem.message)


class UsernameField(forms.CharField):
    def __init__(self, **options: Any) -> None:
        attributes = {"autocapitalize": "none", "autocomplete": "username", "spellcheck": "false"}
        super().__init__(max_length=150, widget=forms.TextInput(attributes), **options)

    def to_python(self, value: Any) -> str:
        return username_key(super().to_python(value) or "")


def _new_username() -> UsernameField:
    return UsernameField(
        validators=[UnicodeUsernameValidator()],
        help_text="For signing in. Letters, digits and @ . + - _, with no spaces. It cannot be changed.",
    )


def _full_name() -> forms.CharField:
    return forms.CharField(label="Full name", max_length=150, help_text="As it should appear on reports.")


def _password(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, help_text=help_text)


class SignInForm(forms.Form):
    username = UsernameField()
    password = _password("Password", "current-password")

    def __init__(self, request: HttpRequest, **options: Any) -> None:
        super().__init__(**options)
        self.request = request
        self.user: User | None = None
        self.fields["username"].widget.attrs["autofocus"] = True

    def clean(self) -> None:
        if self.errors:
            return
        username = self.cleaned_data["username"]
        self.user = passwords.check_credentials(
            username, self.cleaned_data["password"], self.request.META.get("REMOTE_ADDR")
        )
        if not self.user:
            wrong = "The username or the password is wrong, or the account has been deactivated."
            raise forms.ValidationError(passwords.LOCKED if passwords.is_locked(username) else wrong)
        if not self.user.has_access:
            raise forms.ValidationError(
                f"Your access ended on {self.user.access_ends}. An administrator can extend it."
            )

    def get_user(self) -> User | None:
        return self.user


class ChoosePasswordForm(forms.Form):
    password = _password(
        "New password",
        "new-password",
        "At least 12 characters, not all digits, not a common password and not like your name. "
        "A few unrelated words make a good one.",
    )
    again = _password("The same again", "new-password")

    def __init__(self, person: User, data: Any = None) -> None:
        super().__init__(data)
        self.person = person

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        validate_password(password, self.person)
        return password

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("password"):
            raise forms.ValidationError("The two passwords differ.")


class ChangePasswordForm(ChoosePasswordForm):
    present = _password("Present password", "current-password")

    field_order = ["present"]


class FirstAccountForm(ChoosePasswordForm):
    laboratory_name = forms.CharField(label="Laboratory's name", max_length=200)
    name = _full_name()
    username = _new_username()
    time_zone = forms.CharField(required=False, widget=forms.HiddenInput)

    field_order = ["laboratory_name", "name", "username"]

    def clean_password(self) -> str:
        self.person.username = self.cleaned_data.get("username", "")
        self.person.name = self.cleaned_data.get("name", "")
        return super().clean_password()

    def clean_time_zone(self) -> str:
        """Return the time zone. The browser's, which its script fills in."""
        zone: str = self.cleaned_data["time_zone"]
        return zone if zone in time_zones() else ""


class _PersonForm(forms.Form):
    name = _full_name()
    role = forms.ChoiceField(
        choices=Role.choices,
        help_text="An analyst prepares estimates. A QA manager also reviews and approves them. "
        "An assessor reads approved records and changes nothing.",
    )
    access_ends = forms.DateField(
        label="Last day of access",
        required=False,
        widget=forms.DateInput({"type": "date"}),
        help_text="An assessor must have one. Leave it empty for permanent staff.",
    )
    is_administrator = forms.BooleanField(
        label="Administrator", required=False, help_text="Manages people and the laboratory's settings."
    )


class NewPersonForm(_PersonForm):
    username = _new_username()

    field_order = ["name", "username"]

    def clean_access_ends(self) -> date | None:
        day: date | None = self.cleaned_data["access_ends"]
        if day and day < timezone.localdate():
            raise forms.ValidationError("This day has passed.")
        return day


class PersonForm(_PersonForm):
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        help_text="Untick when someone leaves. They can no longer sign in, and their records stay.",
    )
    reason = reason_field()
    version = forms.CharField(widget=forms.HiddenInput)
