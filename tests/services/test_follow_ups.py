import errno
from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from tests.qc_log_support import field, imported, spikes
from tests.reviewing import approve
from uncalc.models.changes import Watch
from uncalc.models.estimates import Estimate
from uncalc.models.follow_ups import FollowUp
from uncalc.services import follow_ups, locks
from uncalc.services.drafts_from_log import drafting
from uncalc.services.review import workflow

pytestmark = pytest.mark.django_db(transaction=True)


def write(path, text):
    with open(path, "a", encoding="utf-8") as file:  # noqa: PTH123
        file.write(text)


def test_it_runs_after_the_commit_and_not_after_a_rollback(tmp_path):
    path = tmp_path / "calls"
    with transaction.atomic():
        follow_ups.schedule(write, str(path), "kept")
        with pytest.raises(ZeroDivisionError), transaction.atomic():
            follow_ups.schedule(write, str(path), "undone")
            raise ZeroDivisionError
        assert not path.exists()
    assert path.read_text() == "kept"
    assert not follow_ups.run_next()


def test_the_worker_leaves_what_another_is_doing(tmp_path):
    follow_ups.schedule(write, str(tmp_path / "calls"), "once", in_worker=True)
    with locks.held(f"follow-up-{FollowUp.objects.get().pk}"):
        assert not follow_ups.run_next()
    assert follow_ups.run_next()
    assert not follow_ups.run_next()
    assert (tmp_path / "calls").read_text() == "once"


def test_a_failure_is_kept_and_tried_again_later(tmp_path):
    path = tmp_path / "absent" / "calls"
    follow_ups.schedule(write, str(path), "late")
    assert "FileNotFoundError" in FollowUp.objects.get(failures=1).error
    assert not follow_ups.run_next()
    path.parent.mkdir()
    FollowUp.objects.update(due_at=timezone.now() - timedelta(seconds=1))
    assert follow_ups.run_next()
    assert path.read_text() == "late"
    assert not FollowUp.objects.exists()


def test_the_watch_sees_an_import_whose_server_stopped_as_it_committed(analyst, qa_manager, monkeypatch):
    imported(analyst)
    draft = Estimate.objects.get(pk=drafting.draft_field(analyst, field()).estimate)
    approve(qa_manager, workflow.submit(analyst, draft.pk, draft.version))
    with monkeypatch.context() as stopped:
        stopped.setattr(transaction, "on_commit", lambda *callback, **options: None)
        imported(analyst, spikes([48, 52, 50, 47, 53] * 4, first_day=100), "later.csv")
    assert not Watch.objects.exclude(mark="").exists()
    while follow_ups.run_next():
        pass
    assert Watch.objects.get().mark == "clear"


def no_room():
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_call_that_meets_an_outage_is_left_to_the_worker_without_alarm(caplog):
    follow_ups.schedule(no_room)
    assert (FollowUp.objects.get().failures, caplog.text) == (0, "")
