from tests.access import SIGNED_IN, Route

ROUTES = {
    "validation": Route(SIGNED_IN),
}
