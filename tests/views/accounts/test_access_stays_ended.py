import datetime as dt

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from tests.conftest import make_user
from uncalc.models.accounts import User
from uncalc.services.accounts import laboratory, passwords, people, tokens


@pytest.fixture
def maker(db):
    return make_user("administrator-two", "analyst", is_administrator=True)


def change(actor, person, **values):
    version = laboratory.version_of(people.describe(User.objects.get(pk=person.pk)))
    people.change(actor, person.pk, values, version=version)


@pytest.mark.parametrize(
    ("ended", "by_a_person"), [({"is_active": False}, True), ({"access_ends": dt.date(2020, 1, 1)}, False)]
)
def test_sign_ins_and_tokens_do_not_come_back(administrator, maker, ended, by_a_person):
    secret, browser = tokens.create(maker, "LIMS", "analyst"), Client()
    others = tokens.create(administrator, "Portal", "assessor")
    browser.force_login(maker)
    if by_a_person:
        change(administrator, maker, **ended)
    else:
        User.objects.filter(pk=maker.pk).update(**ended)
    change(administrator, maker, is_active=True, access_ends=None)
    assert browser.get("/").status_code == 302
    assert tokens.acting_user(secret) is None
    assert tokens.acting_user(others)


def test_a_new_name_ends_nothing(administrator, maker, client):
    secret = tokens.create(maker, "LIMS", "analyst")
    client.force_login(maker)
    change(administrator, maker, name="Administrator Three")
    assert client.get("/").status_code == 200
    assert tokens.acting_user(secret)


def test_a_link_does_not_come_back(administrator):
    person = people.create(administrator, {"username": "new", "name": "New", "role": "analyst"})
    link = passwords.token(person)
    change(administrator, person, is_active=False)
    change(administrator, person, is_active=True)
    assert passwords.invited_user(person.pk, link) is None


def test_a_reset_names_the_tokens_first_and_stops_them(administrator, maker, client, capsys):
    secret = tokens.create(maker, "Night <LIMS>", "analyst")
    client.force_login(administrator)
    assert client.get(reverse("person", args=[maker.pk])).text.count("Night &lt;LIMS&gt;") == 2
    call_command("reset_password", maker.username)
    assert capsys.readouterr().out.startswith("This stops the API tokens")
    assert tokens.acting_user(secret) is None
