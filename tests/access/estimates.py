from tests.access import STAFF, Route
from tests.estimating import draft


def a_draft(people):
    return [draft(people.analyst).pk]


def nested(people):
    return ["nested"]


# These are for a draft. What an assessor may open of a record is tested with the review.
ROUTES = {
    "choose-method": Route(STAFF),
    "new-estimate": Route(STAFF, nested),
    "estimate-data": Route(STAFF, a_draft),
    "estimate-components": Route(STAFF, a_draft, data={"version": 1, "level": "99"}),
    "estimate-result": Route(STAFF, a_draft, data={"version": 1, "result": "3"}),
    "estimate-report": Route(STAFF, a_draft),
    "estimate-chart": Route(STAFF, lambda people: [*a_draft(people), "partitioning"]),
    "estimate-checks": Route(STAFF, a_draft),
    "check-chart": Route(STAFF, lambda people: [*a_draft(people), "left-out"]),
    "entry-save": Route(STAFF, a_draft),
    "entry-create": Route(STAFF, nested),
    "entry-feedback": Route(STAFF, nested),
    "entry-paste": Route(STAFF, nested),
    "entry-upload": Route(STAFF, nested),
}
