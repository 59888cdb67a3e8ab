from tests.access import SIGNED_IN, Route

ROUTES = {"help": Route(SIGNED_IN), "help-page": Route(SIGNED_IN, lambda people: ["methods/nested.md"])}
