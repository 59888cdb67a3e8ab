from django.urls import path

from uncalc.views.qc_log import fields, results

urlpatterns = [
    path("log/", fields.log, name="log"),
    path("log/fields/<int:pk>/", fields.field_log, name="field-log"),
    path("log/fields/<int:pk>/standards/", fields.narrow, name="narrow-standards"),
    path("log/results/<int:pk>/", results.result, name="log-result"),
    # What the pages load for themselves. These are not for other programs.
    path("page/log/fields/<int:pk>/<slug:kind>.svg", fields.chart, name="field-log-chart"),
]
