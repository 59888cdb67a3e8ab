import re
from collections import Counter
from datetime import timedelta
from functools import partial

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from tests.reviewing import flags_of, without_pages
from uncalc.metrology.registry import NAMES
from uncalc.models.accounts import User
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.services.drafts_from_log import drafting
from uncalc.services.review import workflow
from uncalc.services.scope.annual_review import AnnualReview, ReviewFilter


def run_demo(capsys, **options):
    call_command("demo", **options)
    return dict(re.findall(r"^  (\S+) +(\w{4}(?:-\w{4}){3})$", capsys.readouterr().out, re.MULTILINE))


def signs_in(client, username, password):
    client.logout()
    return client.post("/sign-in/", {"username": username, "password": password}).status_code == 302


def test_the_made_up_laboratory(db, client, capsys, monkeypatch):
    monkeypatch.setattr(workflow, "approve", partial(workflow.approve, render=without_pages))
    passwords = run_demo(capsys)
    assert set(passwords) == {"analyst", "qa-manager", "assessor", "administrator"}
    assert len(set(passwords.values())) == 4
    assert all(signs_in(client, *each) for each in passwords.items())
    assert "made-up" in Laboratory.current().name

    statuses = Counter(Estimate.objects.values_list("status", flat=True))
    assert statuses == {"approved": 10, "superseded": 3, "submitted": 3, "draft": 3}
    assert set(Estimate.objects.values_list("method", flat=True)) == set(NAMES)
    annual = AnnualReview(User.objects.get(username="qa-manager"))
    assert all(annual.counts()[state] for state in ("current", "due_soon", "due", "overdue", "missing"))
    marked = annual.standings(annual.select(ReviewFilter(show="marked")))
    assert [(each.names[0], each.mark) for each in marked] == [("Mercury", "clear")]

    times = list(HistoryEntry.objects.order_by("pk").values_list("at", flat=True))
    assert times == sorted(times)
    assert times[-1] - times[0] >= timedelta(3 * 365)
    assert abs(timezone.now() - times[-1]) < timedelta(hours=1)
    assert HistoryEntry.objects.of(workflow.RETURNED).exists()
    for estimate in Estimate.objects.all():
        assert client.get(f"/estimates/{estimate.pk}/").status_code == 200

    with pytest.raises(CommandError, match="in use"):
        run_demo(capsys)
    renewed = run_demo(capsys, again=True)
    assert signs_in(client, "analyst", renewed["analyst"])
    assert not signs_in(client, "analyst", passwords["analyst"])
    assert Estimate.objects.count() == statuses.total()

    analyst, mercury = (
        User.objects.get(username="analyst"),
        FieldOfTesting.objects.get(analyte__name="Mercury"),
    )
    draft = Estimate.objects.get(pk=drafting.draft_field(analyst, mercury).estimate)
    assert flags_of(workflow.submit(analyst, draft.pk, draft.version))["watch_mark"] == "serious"


@pytest.mark.parametrize("again", [False, True])
def test_a_real_laboratory_is_left_alone(administrator, capsys, again):
    User.objects.update(username="administrator")
    with pytest.raises(CommandError, match="in use") as raised:
        run_demo(capsys, again=again)
    assert raised.value.returncode == 2
    assert User.objects.get().password == administrator.password
    assert not HistoryEntry.objects.exists()


def test_an_interrupted_run_leaves_the_database_empty_and_the_clock_right(db, capsys, monkeypatch):
    def interrupt(*arguments, **named):
        raise KeyboardInterrupt

    before = timezone.now()
    monkeypatch.setattr(workflow, "approve", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run_demo(capsys)
    assert not User.objects.exists()
    assert timezone.now() >= before
