import pytest
from django.test import Client

from tests.conftest import PASSWORD
from uncalc.models.history import HistoryEntry

NEW = "burette flask pipette"


def chosen(password=NEW, **more):
    return {"password": password, "again": password, **more}


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def reset(administrator, person):
    return signed_in(administrator).post(f"/people/{person.pk}/reset/", follow=True).context.get("link")


def test_change_keeps_this_sign_in_and_ends_the_others(assessor):
    here, elsewhere = signed_in(assessor), signed_in(assessor)
    assert here.post("/password/", chosen(present=PASSWORD)).status_code == 302
    assessor.refresh_from_db()
    assert assessor.check_password(NEW)
    assert (here.get("/password/").status_code, elsewhere.get("/password/").status_code) == (200, 302)
    assert [(e.action, e.changes) for e in HistoryEntry.objects.all()] == [("Changed password", [])]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        (chosen("short one"), "at least 12"),
        (chosen("839201758392017"), "entirely numeric"),
        (chosen("analyst-one-1"), "too similar"),
        (chosen("1qaz2wsx3edc"), "too common"),
        (chosen(again="something else"), "differ"),
        (chosen(present="wrong"), "not your password"),
    ],
)
def test_rules(analyst, typed, message):
    response = signed_in(analyst).post("/password/", {"present": PASSWORD, **typed})
    assert message in str(response.context["form"].errors)
    analyst.refresh_from_db()
    assert analyst.check_password(PASSWORD)


def test_reset_ends_the_password_and_gives_a_link_that_works_once(client, administrator, analyst):
    before = signed_in(analyst)
    link = reset(administrator, analyst)
    analyst.refresh_from_db()
    assert not analyst.check_password(PASSWORD)
    assert before.get("/password/").status_code == 302

    assert client.post(link, chosen()).url == "/"
    assert client.get("/password/").context["user"] == analyst
    assert Client().post(link, chosen("another good password")).status_code == 404
    analyst.refresh_from_db()
    assert analyst.check_password(NEW)
    assert "link" not in signed_in(administrator).get(f"/people/{analyst.pk}/").context

    recorded = str(list(HistoryEntry.objects.values()))
    assert "Reset password" in recorded and "Chose password" in recorded
    assert not any(secret in recorded for secret in (NEW, analyst.password, link.split("/")[-2]))


def test_a_link_ends_when_replaced_expired_or_its_owner_leaves(client, administrator, analyst, settings):
    first, second = reset(administrator, analyst), reset(administrator, analyst)
    assert (client.get(first).status_code, client.get(second).status_code) == (404, 200)
    assert client.get(second.replace(f"/{analyst.pk}/", f"/{administrator.pk}/")).status_code == 404
    assert client.get(second.replace(f"/{analyst.pk}/", f"/{10**30}/")).status_code == 404
    settings.PASSWORD_RESET_TIMEOUT = -1
    assert client.get(second).status_code == 404
    settings.PASSWORD_RESET_TIMEOUT = 3600
    type(analyst).objects.filter(pk=analyst.pk).update(is_active=False)
    assert client.get(second).status_code == 404


def test_administrator_cannot_reset_their_own(administrator):
    assert reset(administrator, administrator) is None
    administrator.refresh_from_db()
    assert administrator.check_password(PASSWORD)
