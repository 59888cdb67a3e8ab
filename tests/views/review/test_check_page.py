import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests.reviewing import approved, attachment_of, pdf_attaching
from uncalc.services.estimates import records
from uncalc.services.review import workflow


@pytest.fixture
def check(client, assessor):
    client.force_login(assessor)
    return lambda pdf: client.post(reverse("verify-report"), {"file": SimpleUploadedFile("r.pdf", pdf)}).text


def test_the_answer_follows_the_record(check, analyst, qa_manager):
    first = approved(analyst, qa_manager)
    assert "still in force</h2>" in check(records.pdf_of(first))
    second = approved(analyst, qa_manager)
    answer = check(records.pdf_of(first))
    assert "no longer in force" in answer
    assert "was superseded" in answer
    assert second.number in answer
    workflow.withdraw(qa_manager, second.pk, second.version, "Ended.")
    answer = check(records.pdf_of(second))
    assert "was withdrawn" in answer
    assert "Open the record" not in answer


def test_anything_but_the_issued_bytes_is_refused(check, analyst, qa_manager):
    estimate = approved(analyst, qa_manager)
    pdf = records.pdf_of(estimate)
    attachment = attachment_of(pdf)
    for other, words in (
        (pdf + b"\n", f"calls itself {estimate.number}"),
        (pdf_attaching({**attachment, "number": "MU-1999-0001"}), "No report with its number"),
        (pdf_attaching({**attachment, "number": ["\0"]}), "No report with its number"),
        (pdf_attaching({"input": {}, "output": {}}), "It is a draft"),
        (b"a,b\n1,2", "is not a PDF"),
    ):
        answer = check(other)
        assert "Not a report that was issued here" in answer
        assert words in answer


def test_the_limit_is_named(check, monkeypatch):
    monkeypatch.setattr("uncalc.forms.review.REPORT_BYTES", 1000**2)
    assert "limit of 1 MB" in check(bytes(1000**2 + 1))
