from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from uncalc.errors import InputError
from uncalc.forms.accounts import FirstAccountForm, show_problems
from uncalc.models.accounts import User
from uncalc.services.accounts import people
from uncalc.views.access import public
from uncalc.views.accounts.passwords import sign_in_as, spent_link


@public
@never_cache
def create(request: HttpRequest, token: str) -> HttpResponse:
    if not people.opens_first_account(token):
        return spent_link(request)
    form = FirstAccountForm(User(), request.POST or None)
    if form.is_valid():
        values = {name: value for name, value in form.cleaned_data.items() if name != "again"}
        try:
            sign_in_as(request, people.create_first(token, **values))
            return redirect("home")
        except InputError as error:
            show_problems(form, error)
    return render(request, "accounts/first_account.html", {"form": form})
