from django.urls import path

from uncalc.views.drafts_from_log import drafts, method_comparison

urlpatterns = [
    path("log/fields/<int:pk>/draft/", drafts.draft_field, name="draft-field"),
    path("log/drafts/", drafts.draft_everything, name="draft-everything"),
    path("log/drafts/<int:pk>/", drafts.drafted, name="drafted"),
    path("fields/<int:pk>/methods/", method_comparison.methods, name="side-by-side"),
]
