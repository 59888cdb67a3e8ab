"""The test method to which a list is narrowed."""

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from uncalc.models.fields import Technology


def chosen_technology(request: HttpRequest) -> Technology | None:
    """Return the one named by `?technology=`, or None for all."""
    if not (given := request.GET.get("technology", "")):
        return None
    if not (given.isascii() and given.isdecimal() and len(given) < 10):
        raise Http404("There is no such test method.")
    return get_object_or_404(Technology, pk=given)
