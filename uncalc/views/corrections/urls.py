from django.urls import path

from uncalc.views.corrections import corrections

urlpatterns = [
    path("log/corrections/", corrections.unsettled, name="log-corrections"),
    path("log/imports/<int:pk>/again/", corrections.read_again, name="import-again"),
]
