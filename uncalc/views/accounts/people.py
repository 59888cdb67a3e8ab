from django.conf import settings
from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from uncalc.errors import InputError
from uncalc.forms.accounts import NewPersonForm, PersonForm, show_problems
from uncalc.models.accounts import Permission, User
from uncalc.services.accounts import laboratory, passwords, people, tokens
from uncalc.views.access import Request, allow


@allow(Permission.ADMINISTER)
def index(request: Request) -> HttpResponse:
    everyone = sorted(User.objects.all(), key=lambda person: (not person.has_access, person.name.casefold()))
    return render(
        request, "accounts/people.html", {"people": everyone, "locked": passwords.locked_usernames()}
    )


@allow(Permission.ADMINISTER)
def create(request: Request) -> HttpResponse:
    form = NewPersonForm(request.POST or None)
    if form.is_valid():
        try:
            return redirect("person", people.create(request.user, form.cleaned_data).pk)
        except InputError as error:
            show_problems(form, error)
    return render(request, "accounts/new_person.html", {"form": form})


@allow(Permission.ADMINISTER)
@never_cache
def edit(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    initial = {**model_to_dict(person), "version": laboratory.version_of(people.describe(person))}
    form = PersonForm(request.POST or None, initial=initial)
    if form.is_valid():
        values = dict(form.cleaned_data)
        version, reason = values.pop("version"), values.pop("reason")
        try:
            person = people.change(request.user, pk, values, version=version, reason=reason)
        except InputError as error:
            show_problems(form, error)
        else:
            messages.success(request, f"The account of {person} is saved.")
            stepped_down = person == request.user and not person.may(Permission.ADMINISTER)
            return redirect("home" if stepped_down else "people")
    context = {"form": form, "person": person, "locked": passwords.is_locked(person.username)}
    context["tokens"] = tokens.made_by(person)
    if person.has_access and not person.has_usable_password():
        path = reverse("choose-password", args=[pk, passwords.token(person)])
        context["link"] = (
            settings.PUBLIC_URL + path if settings.PUBLIC_URL else request.build_absolute_uri(path)
        )
    return render(request, "accounts/person.html", context)


@allow(Permission.ADMINISTER)
@require_POST
def reset(request: Request, pk: int) -> HttpResponse:
    try:
        passwords.reset(request.user, get_object_or_404(User, pk=pk))
    except InputError as error:
        messages.error(request, str(error))
    return redirect("person", pk)


@allow(Permission.ADMINISTER)
@require_POST
def unlock(request: Request, pk: int) -> HttpResponse:
    person = get_object_or_404(User, pk=pk)
    passwords.unlock(request.user, person)
    messages.success(request, f"The account of {person} is unlocked.")
    return redirect("person", pk)
