from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from uncalc.errors import InputError
from uncalc.forms.accounts import ChangePasswordForm, ChoosePasswordForm, show_problems
from uncalc.models.accounts import Permission, User
from uncalc.services.accounts import passwords
from uncalc.views.access import Request, allow, public


def sign_in_as(request: HttpRequest, person: User) -> None:
    login(request, person, backend=settings.AUTHENTICATION_BACKENDS[-1])


def spent_link(request: HttpRequest) -> HttpResponse:
    return render(request, "accounts/spent_link.html", {"no_accounts": not User.objects.exists()}, status=404)


@allow(Permission.READ)
def change(request: Request) -> HttpResponse:
    form = ChangePasswordForm(request.user, request.POST or None)
    if form.is_valid():
        try:
            signature = _sign(request, form.cleaned_data["present"])
            passwords.change(request.user, form.cleaned_data["password"], signature=signature)
        except InputError as error:
            show_problems(form, error)
        else:
            update_session_auth_hash(request, request.user)
            messages.success(request, "Your password is changed, and you are signed out everywhere else.")
            return redirect("home")
    return render(request, "accounts/change_password.html", {"form": form})


def _sign(request: Request, present: str) -> str:
    try:
        return passwords.sign(request.user, present, request.META.get("REMOTE_ADDR"))
    except InputError as error:
        raise InputError.at("present", error.problems[0].message) from None


@public
@never_cache
def choose(request: HttpRequest, pk: int, token: str) -> HttpResponse:
    if not (person := passwords.invited_user(pk, token)):
        return spent_link(request)
    form = ChoosePasswordForm(person, request.POST or None)
    if form.is_valid():
        try:
            sign_in_as(request, passwords.choose(pk, token, form.cleaned_data["password"]))
        except InputError as error:
            show_problems(form, error)
        else:
            messages.success(request, f"Your password is set. Your username is {person.username}.")
            return redirect("home")
    return render(request, "accounts/choose_password.html", {"form": form, "person": person})
