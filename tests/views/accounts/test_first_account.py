from functools import partial

import pytest
from django.test import Client

from tests.conftest import PASSWORD
from tests.views.accounts.support import at_once
from uncalc.models.accounts import User
from uncalc.models.history import HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.services.accounts import people

GIVEN = {"laboratory_name": "River Lab", "name": "Manager One", "password": PASSWORD, "again": PASSWORD}


def use(link, username="manager", client=None, **more):
    return (client or Client()).post(link, {**GIVEN, "username": username, **more})


@pytest.fixture
def link(db):
    return f"/first-account/{people.first_account_token()}/"


def test_sign_in_page_says_where_the_link_is_but_not_what(client, link):
    page = client.get("/sign-in/").text
    assert "terminal" in page and "/first-account/" not in page


def test_link_makes_and_signs_in_one_administrator(client, link):
    assert use(link, client=client, time_zone="America/Toronto").url == "/"
    assert client.get("/people/").status_code == 200
    assert list(User.objects.values_list("role", "is_administrator")) == [("qa_manager", True)]
    assert list(Laboratory.objects.values_list("name", "time_zone")) == [("River Lab", "America/Toronto")]
    assert {entry.action for entry in HistoryEntry.objects.all()} == {"Created account", "Changed settings"}
    assert use(link, "second").status_code == 404
    assert "terminal" not in client.get("/sign-in/").text


def test_an_unknown_time_zone_does_not_stand_in_the_way(link):
    assert use(link, time_zone="Nowhere/Known").status_code == 302
    assert Laboratory.current().time_zone == ""


def test_a_wrong_or_old_link_makes_nothing(link, settings):
    assert use(link[:-2] + "/").status_code == 404
    assert use("/first-account/é/").status_code == 404
    assert use(link, "correct-horse-battery").context["form"].errors.keys() == {"password"}
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert use(link).status_code == 404
    assert not User.objects.exists()


@pytest.mark.django_db(transaction=True)
def test_people_using_it_at_once_make_one_account(link):
    responses = at_once(*[partial(use, link, f"person-{n}") for n in range(4)])
    assert [response.status_code for response in responses].count(302) == 1
    assert User.objects.count() == 1
