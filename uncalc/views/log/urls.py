from django.urls import path

from uncalc.views.log import applying, drafting, fields, imports, results

urlpatterns = [
    path("log/", fields.log, name="log"),
    path("log/fields/<int:pk>/", fields.field_log, name="field-log"),
    path("log/fields/<int:pk>/draft/", drafting.draft_field, name="draft-field"),
    path("log/fields/<int:pk>/standards/", fields.narrow, name="narrow-standards"),
    path("log/results/<int:pk>/", results.result, name="log-result"),
    path("log/imports/", imports.imports, name="imports"),
    path("log/imports/<int:pk>/", imports.one_import, name="import"),
    path("log/files/<int:pk>/", imports.original, name="import-file"),
    path("log/template.csv", imports.template, name="log-template"),
    path("log/drafts/", drafting.draft_everything, name="draft-everything"),
    path("log/drafts/<int:pk>/", drafting.drafted, name="drafted"),
    path("apply/", applying.apply, name="apply"),
    # What the pages load for themselves. These are not for other programs.
    path("page/log/fields/<int:pk>/<slug:kind>.svg", fields.chart, name="field-log-chart"),
    path("page/log/jobs/<int:pk>/", imports.progress, name="job-progress"),
]
