from tests.access import SIGNED_IN, Route
from tests.reviewing import approved

ROUTES = {
    "validation": Route(SIGNED_IN),
    "estimate-workbook": Route(SIGNED_IN, lambda people: [approved(people.analyst, people.qa_manager).pk]),
}
