from django.urls import path

from uncalc.views.qc_log import (
    batches,
    fields,
    found_materials,
    latest_qc,
    limits,
    materials,
    merging,
    results,
)

urlpatterns = [
    path("log/", fields.log, name="log"),
    path("log/fields/<int:pk>/", fields.field_log, name="field-log"),
    path("log/fields/<int:pk>/standards/", fields.narrow, name="narrow-standards"),
    path("log/results/<int:pk>/", results.result, name="log-result"),
    path("log/names/", merging.merge_names, name="merge-names"),
    path("log/materials/", materials.materials, name="materials"),
    path("log/materials/new/", materials.new_material, name="new-material"),
    path("log/materials/<int:pk>/", materials.material, name="material"),
    path("log/imports/<int:pk>/materials/", found_materials.import_materials, name="import-materials"),
    path("test-methods/", latest_qc.method_list, name="test-methods"),
    path("test-methods/new/batch/", batches.enter_batch, name="enter-first-batch"),
    path("test-methods/<int:pk>/", latest_qc.method_page, name="test-method"),
    path("test-methods/<int:pk>/batch/", batches.enter_batch, name="enter-batch"),
    path("test-methods/<int:pk>/out-of-control/", latest_qc.out_of_control, name="out-of-control"),
    path("test-methods/<int:pk>/control-limits/", limits.control_limits, name="control-limits"),
    # What the pages load for themselves. These are not for other programs.
    path("page/log/fields/<int:pk>/<slug:kind>.svg", fields.chart, name="field-log-chart"),
    path("page/log/batch/check/", batches.check, name="check-batch"),
    path("page/log/batch/save/", batches.save, name="save-batch"),
]
