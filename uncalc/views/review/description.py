"""The page on which a test method is described."""

from dataclasses import asdict

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from uncalc.errors import InputError
from uncalc.forms.description import DescriptionForm, SourceFormSet, description_in
from uncalc.models.accounts import Permission
from uncalc.models.fields import Technology
from uncalc.reports.description import DEFAULT_SOURCES, Description
from uncalc.services.review import descriptions
from uncalc.views.access import Request, allow


@allow(Permission.PREPARE)
def describe(request: Request, pk: int) -> HttpResponse:
    technology = get_object_or_404(Technology.objects.select_related("description"), pk=pk)
    stored = getattr(technology, "description", None)
    start = descriptions.as_description(stored) if stored else Description(sources=DEFAULT_SOURCES)
    posted, errors = request.POST if request.method == "POST" else None, []
    form = DescriptionForm(posted, initial=asdict(start))
    sources = SourceFormSet(posted, initial=[asdict(source) for source in start.sources], prefix="source")
    version = stored.version if stored else 0
    if posted and form.is_valid() and sources.is_valid():
        seen = form.cleaned_data["version"]
        try:
            descriptions.describe(request.user, pk, seen, description_in(form, sources))
        except InputError as error:
            errors = error.messages
        else:
            messages.success(
                request, "Saved. It goes into each report of this test method approved from now on."
            )
            return redirect("test-method-review", pk)
    elif posted:
        version = form.cleaned_data.get("version", version)
        errors = ["Correct what is marked below.", *sources.non_form_errors()]
    context = {
        "technology": technology,
        "form": form,
        "sources": sources,
        "version": version,
        "errors": errors,
    }
    return render(request, "review/description.html", {**context, "is_new": not stored})
