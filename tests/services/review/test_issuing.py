"""Reports that are drawn after their records were frozen."""

import io
from datetime import UTC, datetime

import pytest
from django.utils import timezone
from PIL import Image

from tests.estimating import pdf_text
from tests.reviewing import attachment_of, clock_at, sign_all, submitted, without_pages
from uncalc import tasks
from uncalc.models.accounts import User
from uncalc.models.fields import Analyte
from uncalc.models.follow_ups import FollowUp
from uncalc.models.laboratory import Laboratory
from uncalc.models.records import IssuedReport, RecordLogo
from uncalc.reports.description import Description, UncertaintySource
from uncalc.services import follow_ups
from uncalc.services.review import descriptions, issuing
from uncalc.services.standalone.verify import verify


@pytest.fixture
def drawn(monkeypatch):
    """The numbers of the reports that are drawn, in this process and with no pages."""
    numbers = []
    monkeypatch.setattr(issuing, "core_count", lambda: 1)
    monkeypatch.setattr(issuing, "render_reports", lambda r: numbers.append(r[0].number) or without_pages(r))
    return numbers


def signed_metals(analyst, qa_manager, analytes="ABC"):
    return sign_all(qa_manager, [submitted(analyst, names=(each, "Water", "ICP")) for each in analytes])


def work():
    FollowUp.objects.update(due_at=timezone.now())
    while follow_ups.run_next():
        pass


def test_a_report_drawn_later_says_what_was_so_at_approval(analyst, qa_manager, monkeypatch):
    logo = io.BytesIO()
    Image.new("RGB", (60, 20), "teal").save(logo, "PNG")
    Laboratory.objects.create(pk=1, name="First Name Laboratory", logo=logo.getvalue())
    estimates = [submitted(analyst), submitted(analyst, names=("Zinc", "Wastewater", "ICP"))]
    technology = estimates[0].field.technology_id
    sources = (UncertaintySource("Digestion", "covered", "LCS"), UncertaintySource("Balance", "negligible"))
    descriptions.describe(analyst, technology, 0, Description("Metals", "SOP 12", "4", sources=sources))
    with timezone.override("America/Toronto"), clock_at(datetime(2026, 3, 1, 2, 30, tzinfo=UTC)):
        estimate, _ = sign_all(qa_manager, estimates)
    assert (IssuedReport.objects.count(), RecordLogo.objects.count()) == (0, 1)

    Laboratory.objects.update(name="Renamed", logo=b"")
    User.objects.update(name="Renamed")
    Analyte.objects.filter(name="Copper").update(name="Renamed")
    descriptions.describe(analyst, technology, 1, Description("Renamed", "Renamed"))
    monkeypatch.setattr("uncalc.reports.report.__version__", "99.0.0")
    pdf = issuing.issued_report(estimate.pk)

    text = pdf_text(pdf)
    for words in ("First Name Laboratory", "2026-02-28 21:30 EST", "SOP 12, revision 4", "Digestion"):
        assert words in text
    assert "Renamed" not in text
    assert "99.0.0" not in text
    assert b"/Subtype /Image" in pdf
    assert attachment_of(pdf)["fingerprint"] == estimate.record.fingerprint
    assert verify(pdf, "report.pdf")[0].differences == []


def test_one_asked_for_early_is_made_then_and_not_again(analyst, qa_manager, drawn):
    first, second, third = signed_metals(analyst, qa_manager)
    early = issuing.issued_report(second.pk)
    assert issuing.progress(first.field.technology_id) == issuing.IssuingProgress(1, 3, "")
    work()
    assert drawn == [second.number, first.number, third.number]
    assert issuing.issued_report(second.pk) == early
    assert (issuing.progress(), FollowUp.objects.count()) == (None, 0)


def test_it_resumes_after_a_crash(analyst, qa_manager, drawn, monkeypatch):
    estimates, store = signed_metals(analyst, qa_manager), issuing._store

    def killed_at_the_second(pk, pdf):
        if pk == estimates[1].pk:
            raise SystemExit
        store(pk, pdf)

    with monkeypatch.context() as patch:
        patch.setattr(issuing, "_store", killed_at_the_second)
        with pytest.raises(SystemExit):
            work()
    assert IssuedReport.objects.count() == 1
    work()
    assert IssuedReport.objects.count() == 3
    assert drawn.count(estimates[0].number) == 1


def test_one_that_fails_holds_up_no_other_and_is_tried_again(analyst, qa_manager, drawn, monkeypatch):
    first, *others = signed_metals(analyst, qa_manager)
    with monkeypatch.context() as patch:
        patch.setattr(issuing, "render_reports", lambda r: 1 / (r[0].number != first.number) and b"PDF")
        work()
    assert {report.pk for report in IssuedReport.objects.all()} == {each.pk for each in others}
    assert "ZeroDivisionError" in issuing.progress().failure
    work()
    assert drawn == [first.number]


def test_it_makes_way_for_a_task_that_someone_waits_for(analyst, qa_manager, drawn):
    signed_metals(analyst, qa_manager)
    tasks.run_job.enqueue(1)
    issuing.issue_owed()
    assert len(drawn) == 1
    work()
    assert len(drawn) == 3


def test_other_processes_draw_reports_that_verify(analyst, qa_manager, monkeypatch):
    monkeypatch.setattr(issuing, "core_count", lambda: 2)
    monkeypatch.setattr(issuing, "MIN_REPORTS_PER_PROCESS", 1)
    monkeypatch.setattr(issuing, "render_reports", None)
    estimates = signed_metals(analyst, qa_manager, "AB")
    work()
    for estimate in estimates:
        [verdict] = verify(bytes(IssuedReport.objects.get(pk=estimate.pk).content), "report.pdf")
        assert (verdict.differences, verdict.pages_checked) == ([], True)
        assert estimate.record.fingerprint in verdict.standing
