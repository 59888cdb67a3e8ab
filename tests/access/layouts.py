from tests.access import STAFF, Route
from tests.access.log import a_preview
from uncalc.models.log import ImportFile

ROUTES = {
    "import-layout": Route(STAFF, lambda people: [ImportFile.objects.get(source=a_preview(people)[0]).pk]),
    "import-layout-file": Route(STAFF, a_preview),
}
