from django.urls import include, path

from uncalc.views.help import help_page

urlpatterns = [
    path("", include("uncalc.views.accounts.urls")),
    path("", include("uncalc.views.estimates.urls")),
    path("", include("uncalc.views.review.urls")),
    path("", include("uncalc.views.scope.urls")),
    path("", include("uncalc.views.qc_log.urls")),
    path("", include("uncalc.views.imports.urls")),
    path("", include("uncalc.views.corrections.urls")),
    path("", include("uncalc.views.drafts_from_log.urls")),
    path("", include("uncalc.views.sample_results.urls")),
    path("", include("uncalc.views.validation.urls")),
    path("help/", help_page, name="help"),
    path("help/<path:name>", help_page, name="help-page"),
    path("", include("uncalc.api.urls")),
]
