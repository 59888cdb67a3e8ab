from django.urls import include, path

urlpatterns = [
    path("", include("uncalc.views.accounts.urls")),
    path("", include("uncalc.views.estimates.urls")),
]
