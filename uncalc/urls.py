from django.urls import include, path

urlpatterns = [
    path("", include("uncalc.views.accounts.urls")),
    path("", include("uncalc.views.estimates.urls")),
    path("", include("uncalc.views.review.urls")),
    path("", include("uncalc.views.scope.urls")),
    path("", include("uncalc.views.log.urls")),
    path("", include("uncalc.views.validation.urls")),
    path("", include("uncalc.api.urls")),
]
