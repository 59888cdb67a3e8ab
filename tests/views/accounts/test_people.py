from functools import partial

import pytest
from django.core.exceptions import PermissionDenied

from tests.conftest import make_user
from tests.views.accounts.support import at_once, filled
from uncalc.models.accounts import User
from uncalc.models.history import HistoryEntry
from uncalc.services.accounts import laboratory, people


@pytest.fixture(autouse=True)
def _signed_in(client, administrator):
    client.force_login(administrator)


def edit(client, person, **changes):
    url = f"/people/{person.pk}/"
    return client.post(url, filled(client.get(url), **changes))


def test_a_new_person_has_a_link_and_no_password(client):
    given = {"username": "Analyst.Two", "name": "<b>Analyst</b> Two", "role": "analyst"}
    response = client.post("/people/new/", given, follow=True)
    assert not User.objects.get(username="analyst.two").has_usable_password()
    assert "/password/" in response.context["link"]
    assert "<b>Analyst" not in response.text + client.get("/people/").text
    assert ["Role", "", "Analyst"] in HistoryEntry.objects.get().changes


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"username": "ADMINISTRATOR-one"}, "username"),
        ({"username": "two words"}, "username"),
        ({"role": "assessor"}, "access_ends"),
        ({"role": "assessor", "access_ends": "2001-01-01"}, "access_ends"),
        ({"role": "assessor", "access_ends": "2999-01-01", "is_administrator": "on"}, "is_administrator"),
        ({"role": "owner"}, "role"),
    ],
)
def test_refusals_name_their_field(client, given, field):
    response = client.post("/people/new/", {"username": "new", "name": "New", "role": "analyst", **given})
    assert list(response.context["form"].errors) == [field]
    assert User.objects.count() == 1


def test_history_has_before_and_after(client, analyst):
    edit(client, analyst, role="assessor", access_ends="2999-01-31", reason="Seconded")
    entry = HistoryEntry.objects.get()
    assert (entry.who, entry.reason) == ("Administrator One (administrator-one)", "Seconded")
    assert entry.changes == [["Role", "Analyst", "Assessor"], ["Last day of access", "", "2999-01-31"]]


def test_deactivation_ends_a_sign_in(client, analyst):
    theirs = type(client)()
    theirs.force_login(analyst)
    edit(client, analyst, is_active=False)
    assert theirs.get("/password/").status_code == 302


def test_a_stale_form_overwrites_nothing(client, analyst):
    stale = filled(client.get(f"/people/{analyst.pk}/"), name="Renamed")
    edit(client, analyst, is_active=False)
    assert "Someone else changed" in client.post(f"/people/{analyst.pk}/", stale).text
    assert not User.objects.get(pk=analyst.pk).is_active


@pytest.mark.parametrize(
    "change", [{"is_administrator": False}, {"is_active": False}, {"access_ends": "2999-01-01"}]
)
def test_the_last_administrator_stays(client, administrator, change):
    User.objects.create(username="invited", role="analyst", is_administrator=True, password="!")
    make_user("temporary", "analyst", is_administrator=True, access_ends="2999-01-01")
    assert "last administrator" in edit(client, administrator, **change).text
    assert people.describe(User.objects.get(pk=administrator.pk)) == people.describe(administrator)
    make_user("administrator-two", "analyst", is_administrator=True)
    assert edit(client, administrator, **change).status_code == 302


@pytest.mark.django_db(transaction=True)
def test_two_administrators_cannot_remove_each_other(administrator):
    other = make_user("administrator-two", "analyst", is_administrator=True)

    def remove(actor, person):
        version = laboratory.version_of(people.describe(person))
        return people.change(actor, person.pk, {"is_administrator": False}, version=version)

    outcomes = at_once(partial(remove, administrator, other), partial(remove, other, administrator))
    assert {type(outcome) for outcome in outcomes} == {User, PermissionDenied}
    assert User.objects.filter(is_administrator=True).count() == 1
