from tests.access import REVIEWERS, SIGNED_IN, STAFF, Route
from tests.estimating import draft
from tests.reviewing import approved, submitted

DESCRIPTION = {"version": 0, "title": "Metals", "source-TOTAL_FORMS": 0, "source-INITIAL_FORMS": 0}


def a_draft(people):
    return [draft(people.analyst).pk]


def a_submission(people):
    return [submitted(people.analyst).pk]


def a_record(people):
    return [approved(people.analyst, people.qa_manager).pk]


def a_test_method(people):
    return [submitted(people.analyst).field.technology_id]


def an_entry(people):
    return [approved(people.analyst, people.qa_manager).history.first().pk]


def with_a_record(people):
    a_record(people)
    return []


ROUTES = {
    "estimate-review": Route(SIGNED_IN, a_record),
    "estimate-submit": Route(STAFF, a_draft, data={"version": 1}),
    # Of the staff, only the person who submitted it.
    "estimate-take-back": Route(STAFF, a_submission, data={"version": 2}, post=frozenset({"analyst"})),
    "estimate-return": Route(REVIEWERS, a_submission, data={"version": 2, "comment": "Add results."}),
    "estimate-approve": Route(REVIEWERS, a_submission),
    "estimate-withdraw": Route(STAFF, a_record, data={"version": 3, "comment": "Ended."}, post=REVIEWERS),
    "estimate-next": Route(STAFF, a_record),
    "review-queue": Route(REVIEWERS),
    "test-method-review": Route(STAFF, a_test_method, post=REVIEWERS),
    "test-method-description": Route(STAFF, a_test_method, data=DESCRIPTION),
    "issuing-progress": Route(STAFF, a_test_method),
    "review-figures": Route(STAFF, a_submission),
    "review-drafts": Route(STAFF),
    "review-batch": Route(STAFF),
    "history": Route(SIGNED_IN, with_a_record),
    "history-entry": Route(SIGNED_IN, an_entry),
    "verify-report": Route(SIGNED_IN),
    "reports-archive": Route(SIGNED_IN, with_a_record),
}
