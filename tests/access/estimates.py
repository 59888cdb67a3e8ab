from tests.access import SIGNED_IN, STAFF, Route
from tests.estimating import draft


def a_draft(people):
    return [draft(people.analyst).pk]


def nested(people):
    return ["nested"]


# An assessor passes the door of an estimate's pages, and finds no draft behind it.
ROUTES = {
    "choose-method": Route(STAFF),
    "new-estimate": Route(STAFF, nested),
    "estimate-data": Route(SIGNED_IN, a_draft),
    "estimate-components": Route(SIGNED_IN, a_draft, data={"version": 1, "level": "99"}),
    "estimate-result": Route(SIGNED_IN, a_draft, data={"version": 1, "result": "3"}),
    "estimate-report": Route(SIGNED_IN, a_draft),
    "estimate-chart": Route(SIGNED_IN, lambda people: [*a_draft(people), "partitioning"]),
    "entry-save": Route(STAFF, a_draft),
    "entry-create": Route(STAFF, nested),
    "entry-feedback": Route(STAFF, nested),
    "entry-paste": Route(STAFF, nested),
    "entry-upload": Route(STAFF, nested),
}
