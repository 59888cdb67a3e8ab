"""Recording a change of personnel, instrument or procedure."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.urls import reverse

from uncalc.errors import InputError
from uncalc.forms.scope import MajorChangeForm
from uncalc.models.accounts import Permission
from uncalc.models.changes import MajorChange
from uncalc.models.fields import FieldOfTesting, Technology
from uncalc.services.scope import field_settings
from uncalc.views.access import Request, allow


@allow(Permission.PREPARE)
def major_change(request: Request) -> HttpResponse:
    """Record a major change.

    A change usually touches a whole technology, so that is what is ticked, or else the one field given.
    """
    given = request.POST if request.method == "POST" else request.GET
    ticked = {
        key: {int(pk) for pk in given.getlist(key) if pk.isdecimal() and len(pk) < 10}
        for key in ("technology", "field")
    }
    fields = list(FieldOfTesting.objects.filter(pk__in=ticked["field"]))
    form = MajorChangeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        of_technologies = FieldOfTesting.objects.filter(technology__in=ticked["technology"], retired=False)
        ids = {field.pk for field in fields} | set(of_technologies.values_list("pk", flat=True))
        try:
            field_settings.record_major_change(
                request.user, form.cleaned_data["kind"], form.cleaned_data["description"], ids
            )
        except InputError as error:
            form.add_error(None, str(error))
        else:
            messages.success(
                request, f"The change is recorded for {len(ids)} field{pluralize(len(ids))} of testing."
            )
            return redirect(reverse("annual-review"))
    context = {
        "form": form,
        "fields": fields,
        "technologies": Technology.objects.filter(fields__retired=False).distinct(),
        "ticked": ticked["technology"],
        "recent": MajorChange.objects.select_related("recorded_by")[:10],
    }
    return render(request, "scope/major_change.html", context)
