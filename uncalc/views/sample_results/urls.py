from django.urls import path

from uncalc.views.sample_results import apply

urlpatterns = [
    path("apply/", apply.apply, name="apply"),
]
