from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone

from tests.conftest import PASSWORD
from uncalc.errors import InputError
from uncalc.models.history import HistoryEntry
from uncalc.services.accounts import passwords


def sign_in(username, password=PASSWORD, **more):
    return Client().post("/sign-in/", {"username": username, "password": password, **more})


def lock_out(user):
    for typed in [user.username, user.username.upper(), f" {user.username} ", user.username, user.username]:
        response = sign_in(typed, "wrong")
    return response


def test_username_is_taken_in_any_case(analyst):
    assert sign_in(" Analyst-ONE").url == "/"


def test_next_stays_on_this_site(analyst):
    assert sign_in(analyst.username, next="/password/").url == "/password/"
    assert sign_in(analyst.username, next="https://elsewhere.example/").url == "/"


def test_five_failures_lock_that_account_alone(analyst, qa_manager):
    assert "locked for 15 minutes" in lock_out(analyst).text
    assert "locked for 15 minutes" in sign_in(analyst.username).text
    assert sign_in(qa_manager.username).status_code == 302
    assert [(e.action, e.subject) for e in HistoryEntry.objects.all()] == [
        ("Locked account", "Account analyst-one")
    ]


def test_lock_out_does_not_tell_which_usernames_exist(analyst):
    for _ in range(5):
        known, unknown = sign_in(analyst.username, "wrong"), sign_in("nobody", "wrong")
        assert known.context["form"].errors == unknown.context["form"].errors


def test_success_restarts_the_count(analyst):
    for _ in range(2):
        for _ in range(4):
            sign_in(analyst.username, "wrong")
        assert sign_in(analyst.username).status_code == 302


def test_lock_lifts_with_time(analyst):
    lock_out(analyst)
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in(analyst.username).status_code == 302


def test_administrator_unlocks(client, analyst, administrator):
    lock_out(analyst)
    client.force_login(administrator)
    assert "Locked" in client.get("/people/").text
    client.post(f"/people/{analyst.pk}/unlock/")
    assert sign_in(analyst.username).status_code == 302
    assert HistoryEntry.objects.first().changes == [["Locked", "Yes", "No"]]


def test_signing_counts_towards_the_lock_out(qa_manager):
    assert passwords.sign(qa_manager, PASSWORD)
    for _ in range(4):
        with pytest.raises(InputError, match="That is not your password"):
            passwords.sign(qa_manager, "a secret")
    for password in ("", PASSWORD):
        with pytest.raises(InputError, match="locked"):
            passwords.sign(qa_manager, password)
    assert "locked" in sign_in(qa_manager.username).text
    assert "secret" not in str(list(AccessAttempt.objects.values()))


def test_access_includes_its_last_day_and_then_ends(client, assessor):
    assessor.access_ends = timezone.localdate()
    assessor.save()
    assert client.post("/sign-in/", {"username": assessor.username, "password": PASSWORD}).status_code == 302
    assessor.access_ends -= timedelta(days=1)
    assessor.save()
    assert client.get("/password/").url.startswith("/sign-in/")
    assert f"Your access ended on {assessor.access_ends}" in sign_in(assessor.username).text


def test_odd_usernames_are_refused_politely(db):
    for typed in ["", "a\0b", "x" * 5000, "ﷺ" * 150, "<b>"]:
        assert sign_in(typed).context["form"].errors


def test_sign_out(client, analyst):
    client.force_login(analyst)
    client.post("/sign-out/")
    assert client.get("/password/").status_code == 302
