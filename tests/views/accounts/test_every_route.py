"""Every route, with every role and with no sign-in, against the tables in tests/access."""

import pkgutil
import re
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from tests import access

TABLES = [import_module(f"tests.access.{area.name}").ROUTES for area in pkgutil.iter_modules(access.__path__)]
ROUTES = {name: route for table in TABLES for name, route in table.items()}
WRITE = re.compile(r'\s*(INSERT (OR \w+ )?INTO|UPDATE|DELETE FROM) "?(uncalc_|django_tasks)', re.IGNORECASE)


def route_names(patterns, namespace=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{namespace}{pattern.namespace}:" if pattern.namespace else namespace
            yield from route_names(pattern.url_patterns, inner)
        else:
            yield namespace + (pattern.name or f"(give the route {pattern.pattern} a name)")


def test_every_route_is_in_one_table():
    names = set(route_names(get_resolver().url_patterns))
    assert not names - set(ROUTES), (
        f"Say who may open {sorted(names - set(ROUTES))}. Add a line such as "
        '"name": Route(STAFF, arguments) to ROUTES in tests/access/<area>.py, as in accounts.py there.'
    )
    assert not set(ROUTES) - names, "These are in tests/access but are not routes."
    assert sum(map(len, TABLES)) == len(ROUTES), "A route is in two tables."


def ask(user, method, url, data):
    """The outcome and the writes of one request, which is then undone."""
    with transaction.atomic():
        client = Client()
        if user:
            client.force_login(user)
        with CaptureQueriesContext(connection) as queries:
            response = client.post(url, data) if method == "POST" else client.get(url)
            response.getvalue()
        transaction.set_rollback(True)
    if response.status_code == 405:
        outcome = "no such method"
    elif response.status_code in (401, 403, 404) or response.get("Location", "").startswith(
        "/sign-in/?next="
    ):
        outcome = "refused"
    else:
        outcome = "opened" if response.status_code < 500 else "failed"
    return outcome, [query["sql"] for query in queries if WRITE.match(query["sql"])]


@pytest.mark.parametrize("name", ROUTES)
def test_route_opens_to_its_roles_alone(name, analyst, qa_manager, assessor, administrator):
    route = ROUTES[name]
    people = SimpleNamespace(
        visitor=None, assessor=assessor, analyst=analyst, qa_manager=qa_manager, administrator=administrator
    )
    url = reverse(name, args=route.arguments(people))
    opened = set()
    for method, allowed in [("GET", route.who), ("POST", route.who if route.post is None else route.post)]:
        for role, user in vars(people).items():
            outcome, writes = ask(user, method, url, route.data)
            where = f"{method} {url} as {role}"
            assert outcome in ("no such method", "opened" if role in allowed else "refused"), where
            if role not in allowed or role in ("assessor", "visitor") or method == "GET":
                assert writes == [], where
            if outcome == "opened":
                opened.add(role)
    assert opened >= route.who


def test_a_view_that_names_no_role_is_closed(rf, administrator):
    from django.core.exceptions import PermissionDenied

    from uncalc.views.access import AccessMiddleware

    request = rf.get("/")
    request.user = administrator
    with pytest.raises(PermissionDenied):
        AccessMiddleware(print).process_view(request, lambda request: None, (), {})
