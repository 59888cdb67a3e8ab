from django.urls import path

from uncalc.views.review import description, history, issued, method_review, queues, steps, tab

urlpatterns = [
    path("estimates/<int:pk>/review/", tab.review, name="estimate-review"),
    path("estimates/<int:pk>/submit/", steps.submit, name="estimate-submit"),
    path("estimates/<int:pk>/take-back/", steps.take_back, name="estimate-take-back"),
    path("estimates/<int:pk>/return/", steps.return_to_analyst, name="estimate-return"),
    path("estimates/<int:pk>/approve/", steps.approve, name="estimate-approve"),
    path("estimates/<int:pk>/withdraw/", steps.withdraw, name="estimate-withdraw"),
    path("estimates/<int:pk>/next/", steps.start_next, name="estimate-next"),
    path("review/", queues.to_review, name="review-queue"),
    path("test-methods/<int:pk>/review/", method_review.review, name="test-method-review"),
    path("test-methods/<int:pk>/description/", description.describe, name="test-method-description"),
    path("review/drafts/", queues.to_submit, name="review-drafts"),
    path("history/", history.search, name="history"),
    path("history/<int:pk>/", history.entry, name="history-entry"),
    path("reports/check/", issued.check, name="verify-report"),
    path("reports/in-force.zip", issued.archive, name="reports-archive"),
    # What the pages load for themselves. These are not for other programs.
    path("page/test-methods/<int:pk>/issuing/", method_review.issuing_progress, name="issuing-progress"),
    path("page/estimates/<int:pk>/review-figures/", method_review.figures, name="review-figures"),
    path("page/review/batch/", queues.continue_batch, name="review-batch"),
]
