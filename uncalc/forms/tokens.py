"""A new API token."""

from django import forms

from uncalc.models.accounts import Role
from uncalc.services.accounts.tokens import ROLES


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="The program that will use it, such as LIMS.")
    role = forms.ChoiceField(
        choices=[(role, f"{role.label}: {does}") for role, does in ROLES.items()],
        initial=Role.ASSESSOR,
        widget=forms.RadioSelect,
    )
    access_ends = forms.DateField(
        label="Last day of access",
        required=False,
        widget=forms.DateInput({"type": "date"}),
        help_text="Leave it empty for a token that works until it is revoked.",
    )
