from tests.access import REVIEWERS, SIGNED_IN, STAFF, Route
from tests.estimating import draft


def a_field(people):
    return [draft(people.analyst).field_id]


ROUTES = {
    "statement": Route(SIGNED_IN),
    "statement-export": Route(SIGNED_IN, lambda people: ["xlsx"]),
    "annual-review": Route(SIGNED_IN),
    "annual-review-export": Route(SIGNED_IN, lambda people: ["csv"]),
    "major-change": Route(STAFF, data={"kind": "instrument", "description": "New", "technology": 1}),
    "field": Route(SIGNED_IN, a_field),
    "side-by-side": Route(STAFF, a_field),
    "field-settings": Route(REVIEWERS, a_field, data={"form": "target", "expanded": 5, "basis": "relative"}),
}
