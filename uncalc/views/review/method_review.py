"""The page on which a test method is reviewed."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from uncalc.models.accounts import Permission
from uncalc.models.fields import Technology
from uncalc.views.access import Request, allow


@allow(Permission.PREPARE)
def review(request: Request, pk: int) -> HttpResponse:
    return redirect(reverse("review-drafts", query={"q": get_object_or_404(Technology, pk=pk).name}))
