from django.urls import path

from uncalc.views.validation import software, workbook

urlpatterns = [
    path("validation/", software.validation, name="validation"),
    path("estimates/<int:pk>/workbook.xlsx", workbook.workbook, name="estimate-workbook"),
]
