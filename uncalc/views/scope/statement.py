"""The statement of uncertainty, for one test method or the whole scope."""

from django.http import HttpResponse
from django.shortcuts import redirect

from uncalc.models.accounts import Permission
from uncalc.views.access import Request, allow


@allow(Permission.READ)
def statement(request: Request) -> HttpResponse:
    return redirect("annual-review")
