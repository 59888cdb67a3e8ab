from django.urls import path

from uncalc.views.validation import software, tokens, workbook

urlpatterns = [
    path("validation/", software.validation, name="validation"),
    path("estimates/<int:pk>/workbook.xlsx", workbook.workbook, name="estimate-workbook"),
    path("tokens/", tokens.index, name="tokens"),
    path("tokens/<int:pk>/revoke/", tokens.revoke, name="revoke-token"),
]
