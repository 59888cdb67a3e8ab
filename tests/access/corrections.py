from tests.access import STAFF, Route
from tests.qc_log_support import imported

ROUTES = {
    "log-corrections": Route(STAFF),
    "import-again": Route(STAFF, lambda people: [imported(people.analyst).pk]),
}
