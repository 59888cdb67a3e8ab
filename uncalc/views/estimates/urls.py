from django.urls import path, register_converter
from django.urls.converters import StringConverter

from uncalc.metrology.registry import NAMES
from uncalc.views.estimates import (
    checks,
    choose_method,
    components,
    entry,
    entry_requests,
    home,
    report,
    result,
    workbook,
)


class MethodName(StringConverter):
    regex = "|".join(NAMES)


register_converter(MethodName, "method")

urlpatterns = [
    path("", home.home, name="home"),
    path("estimates/new/", choose_method.choose_method, name="choose-method"),
    path("estimates/new/<method:method>/", entry.new_estimate, name="new-estimate"),
    path("estimates/<int:pk>/", components.components, name="estimate-components"),
    path("estimates/<int:pk>/data/", entry.data, name="estimate-data"),
    path("estimates/<int:pk>/result/", result.result, name="estimate-result"),
    path("estimates/<int:pk>/checks/", checks.checks, name="estimate-checks"),
    path("estimates/<int:pk>/report.pdf", report.report, name="estimate-report"),
    path("estimates/<int:pk>/workbook.xlsx", workbook.workbook, name="estimate-workbook"),
    # What the pages load for themselves. These are not for other programs.
    path("page/estimates/<int:pk>/charts/<slug:name>.svg", result.chart, name="estimate-chart"),
    path("page/estimates/<int:pk>/checks/<slug:name>.svg", checks.chart, name="check-chart"),
    path("page/estimates/<int:pk>/save/", entry_requests.save, name="entry-save"),
    path("page/entry/<method:method>/create/", entry_requests.create, name="entry-create"),
    path("page/entry/<method:method>/feedback/", entry_requests.feedback, name="entry-feedback"),
    path("page/entry/<method:method>/paste/", entry_requests.paste, name="entry-paste"),
    path("page/entry/<method:method>/upload/", entry_requests.upload, name="entry-upload"),
]
