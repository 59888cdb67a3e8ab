from django.shortcuts import render
from django.urls import path

from uncalc.models.accounts import Permission
from uncalc.views.access import allow

urlpatterns = [
    path("", allow(Permission.READ)(lambda request: render(request, "base.html")), name="home"),
]
