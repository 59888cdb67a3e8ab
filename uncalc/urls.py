from django.urls import include, path

urlpatterns = [
    path("", include("uncalc.views.accounts.urls")),
    path("", include("uncalc.views.estimates.urls")),
    path("", include("uncalc.views.review.urls")),
    path("", include("uncalc.views.scope.urls")),
    path("", include("uncalc.views.qc_log.urls")),
    path("", include("uncalc.views.imports.urls")),
    path("", include("uncalc.views.drafts_from_log.urls")),
    path("", include("uncalc.views.sample_results.urls")),
    path("", include("uncalc.views.validation.urls")),
    path("", include("uncalc.api.urls")),
]
