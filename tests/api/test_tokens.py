import datetime as dt
import re

import pytest
from django.core import serializers
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from tests.browsing import assert_accessible, sign_in
from uncalc.errors import InputError
from uncalc.models.accounts import User
from uncalc.models.history import HistoryEntry
from uncalc.models.tokens import Token
from uncalc.services.accounts import tokens


def test_an_administrator_makes_and_revokes_a_token(page, administrator):
    sign_in(page, administrator)
    page.goto("/tokens/")
    page.get_by_label("Name").fill("<b>LIMS</b>")
    page.get_by_label("Analyst").check()
    page.get_by_role("button", name="Make the token").click()
    secret = page.get_by_label("The new token").input_value()
    assert_accessible(page)

    def status():
        return page.request.get("/api/v1/fields", headers={"Authorization": f"Bearer {secret}"}).status

    assert status() == 200
    page.goto("/tokens/")
    assert secret not in page.content()
    page.locator("summary", has_text="Revoke <b>LIMS</b>").click()
    page.get_by_role("button", name="Revoke it for good").click()
    page.get_by_text("Revoked on").wait_for()
    assert status() == 401
    assert [entry.action for entry in HistoryEntry.objects.all()][:2] == ["Revoked a token", "Made a token"]


def test_the_secret_is_stored_nowhere(lims):
    assert lims.read("fields").status_code == 200
    stored = serializers.serialize("json", [*Token.objects.all(), *HistoryEntry.objects.all()])
    assert lims.secret[-16:] not in stored
    assert Token.objects.get().last_used == timezone.localdate()
    assert tokens.acting_user(Token.objects.get().sha256) is None


def test_every_call_needs_a_token(client, administrator, lims):
    client.force_login(administrator)
    paths = client.get("/api/v1/openapi.json").json()["paths"]
    assert len(paths) >= 8
    for path in [*paths, "/api/v1/", "/api/v1/unknown"]:
        for method in ("GET", "POST", "DELETE"):
            for headers in ({}, {"Authorization": "Bearer uncalc_µ"}, {"Authorization": lims.secret}):
                response = client.generic(method, re.sub("{.*}", "1", path), headers=headers)
                assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer"), path
    assert lims.read("unknown").status_code == 404
    assert (lims.read("evaluate").status_code, lims.read("evaluate")["Allow"]) == (405, "POST")


def test_a_token_opens_no_page(lims):
    assert lims.get("/tokens/")["Location"].startswith("/sign-in/")


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (Token, {"access_ends": dt.date(2020, 1, 1)}),
        (User, {"is_active": False}),
        (User, {"role": "assessor"}),
    ],
)
def test_a_token_ends_with_its_last_day_or_its_makers_access(lims, model, change):
    model.objects.update(**change)
    assert lims.read("fields").status_code == 401


def test_what_cannot_be_made(administrator, qa_manager, lims):
    with pytest.raises(PermissionDenied):
        tokens.create(qa_manager, "Other", "analyst")
    for arguments in [
        ("lims", "analyst"),
        ("Other", "qa_manager"),
        ("Other", "analyst", dt.date(2020, 1, 1)),
    ]:
        with pytest.raises(InputError):
            tokens.create(administrator, *arguments)
    assert Token.objects.count() == 1
