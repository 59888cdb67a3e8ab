from django.urls import path

from uncalc.views.imports import imports, layout

urlpatterns = [
    path("log/imports/", imports.imports, name="imports"),
    path("log/imports/<int:pk>/", imports.one_import, name="import"),
    path("log/files/<int:pk>/", imports.original, name="import-file"),
    path("log/files/<int:pk>/layout/", layout.layout, name="import-layout"),
    path("log/imports/<int:pk>/layout.json", layout.layout_file, name="import-layout-file"),
    path("log/template.csv", imports.template, name="log-template"),
    path("page/log/jobs/<int:pk>/", imports.progress, name="job-progress"),
]
