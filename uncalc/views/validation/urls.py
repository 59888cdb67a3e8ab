from django.urls import path

from uncalc.views.validation import software

urlpatterns = [
    path("validation/", software.validation, name="validation"),
]
