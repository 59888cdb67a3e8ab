"""Administrators make and revoke API tokens."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from uncalc.errors import InputError
from uncalc.forms.accounts import show_problems
from uncalc.forms.tokens import TokenForm
from uncalc.models.accounts import Permission
from uncalc.models.tokens import Token
from uncalc.services.accounts import tokens
from uncalc.views.access import Request, allow


@allow(Permission.ADMINISTER)
@never_cache
def index(request: Request) -> HttpResponse:
    """List the tokens, and make a new one.

    A new secret is in the answer to the form, since a redirect would need it stored.
    """
    form, secret = TokenForm(request.POST or None), ""
    if form.is_valid():
        try:
            form, secret = TokenForm(), tokens.create(request.user, **form.cleaned_data)
        except InputError as error:
            show_problems(form, error)
    listed = sorted(
        Token.objects.select_related("made_by").order_by("-pk"), key=lambda t: bool(t.why_stopped)
    )
    return render(request, "accounts/tokens.html", {"form": form, "secret": secret, "tokens": listed})


@allow(Permission.ADMINISTER)
@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    messages.success(request, f"{tokens.revoke(request.user, pk)} is revoked.")
    return redirect("tokens")
