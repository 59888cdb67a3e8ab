from tests.access import ADMINISTRATORS, ANYONE, NO_ONE, Route
from tests.reviewing import approved
from uncalc.models.tokens import Token
from uncalc.services.accounts import tokens


def a_token(people):
    tokens.create(people.administrator, "LIMS", "analyst")
    return [Token.objects.get().pk]


def a_record(people):
    return [approved(people.analyst, people.qa_manager).pk]


ROUTES = {
    "tokens": Route(ADMINISTRATORS, data={"name": "LIMS", "role": "analyst"}),
    "revoke-token": Route(ADMINISTRATORS, a_token),
    "api:openapi-json": Route(ANYONE),
    "api:api-root": Route(NO_ONE),
    "api:evaluate": Route(NO_ONE),
    "api:apply": Route(NO_ONE),
    "api:push_qc_results": Route(NO_ONE),
    "api:list_fields": Route(NO_ONE),
    "api:list_scope": Route(NO_ONE),
    "api:list_estimates": Route(NO_ONE),
    "api:get_estimate": Route(NO_ONE, a_record),
    "api:get_report": Route(NO_ONE, a_record),
}
