from django.urls import path

from uncalc.views.scope import annual_review, field, major_change, statement

urlpatterns = [
    path("review/annual/", annual_review.annual_review, name="annual-review"),
    path("review/annual.<slug:suffix>", annual_review.export, name="annual-review-export"),
    path("review/major-change/", major_change.major_change, name="major-change"),
    path("statement/", statement.statement, name="statement"),
    path("statement.<slug:suffix>", statement.export, name="statement-export"),
    path("fields/<int:pk>/", field.field, name="field"),
    path("fields/<int:pk>/settings/", field.edit_settings, name="field-settings"),
]
