"""Choosing the method of a new estimate."""

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.metrology.registry import NAMES, method_named
from uncalc.models.accounts import Permission
from uncalc.services.starters import starters_for
from uncalc.views.access import Request, allow


@allow(Permission.PREPARE)
def choose_method(request: Request) -> HttpResponse:
    methods = [(method_named(name), starters_for(name).values()) for name in NAMES]
    return render(request, "estimates/choose.html", {"methods": methods})
