from base64 import b64encode

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render

from uncalc.errors import InputError
from uncalc.forms.accounts import show_problems
from uncalc.forms.laboratory import LaboratoryForm
from uncalc.models.accounts import Permission
from uncalc.models.laboratory import Laboratory
from uncalc.services.accounts import laboratory
from uncalc.views.access import Request, allow


@allow(Permission.ADMINISTER)
def edit(request: Request) -> HttpResponse:
    current = Laboratory.current()
    initial = {**model_to_dict(current), "version": laboratory.version_of(laboratory.describe(current))}
    form = LaboratoryForm(request.POST or None, request.FILES or None, initial=initial)
    if form.is_valid():
        given = form.cleaned_data
        try:
            laboratory.change(request.user, form.values(), version=given["version"], reason=given["reason"])
        except InputError as error:
            show_problems(form, error)
        else:
            messages.success(request, "The settings are saved.")
            return redirect("laboratory")
    return render(
        request, "accounts/laboratory.html", {"form": form, "logo": b64encode(current.logo).decode()}
    )
