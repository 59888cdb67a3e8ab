import datetime as dt
import io
import re

from tests.qc_log_support import LCS, as_csv, controls, imported
from tests.reviewing import submitted
from uncalc.services.control import summaries
from uncalc.services.imports import importing


def waiting(client, user):
    """Each heading of what is waiting, with the words under it."""
    client.force_login(user)
    section = client.get("/").text.partition('class="waiting"')[2].partition("</section>")[0]
    found = re.findall(r"<h2>(.*?)</h2>(.*?)</ul>", section, re.DOTALL)
    return {title: " ".join(re.sub("<.*?>", " ", items).split()) for title, items in found}


def test_each_person_is_told_what_waits_for_them(client, analyst, qa_manager, assessor):
    assert waiting(client, analyst) == {}
    submitted(analyst)
    importing.create_import(analyst, [("<May>.csv", io.BytesIO(as_csv(controls())))])
    assert waiting(client, qa_manager) == {
        "To review": "ICP 1",
        "Due for review": "ICP 1",
        "Imports to finish": "&lt;May&gt;.csv",
    }
    assert "To review" not in waiting(client, analyst)
    assert waiting(client, assessor) == {}


def test_a_recent_result_out_of_control_comes_first(client, analyst, django_capture_on_commit_callbacks):
    today = (dt.date.today() - dt.date(2025, 1, 1)).days
    with django_capture_on_commit_callbacks(execute=True):
        imported(analyst, controls([*LCS * 3, 996], first_day=today - 26))
    assert next(iter(waiting(client, analyst).items())) == ("Out of control", "ICP 1")


def test_a_long_log_is_left_for_the_worker_to_judge(client, analyst, monkeypatch):
    monkeypatch.setattr(summaries, "MAX_RESULTS_FOR_A_PAGE", 10)
    today = (dt.date.today() - dt.date(2025, 1, 1)).days
    imported(analyst, controls([*LCS * 3, 996], first_day=today - 26))
    assert "Out of control" not in waiting(client, analyst)
    assert "are being checked" in client.get("/").text
    summaries.refresh()
    assert waiting(client, analyst)["Out of control"] == "ICP 1"
    assert "are being checked" not in client.get("/").text
