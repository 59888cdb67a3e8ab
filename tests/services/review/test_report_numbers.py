"""Numbers that a replaced database had issued."""

from tests.estimating import draft
from tests.reviewing import approve, approved, pdf_attaching, submitted
from uncalc.models.estimates import Estimate
from uncalc.models.report_numbers import issued_numbers, reserve
from uncalc.services.estimates import records
from uncalc.services.review.issued_reports import identify_report


def test_a_number_issued_elsewhere_names_no_other_report(analyst, qa_manager):
    kept, waiting = approved(analyst, qa_manager), submitted(analyst)
    plain, later = waiting.number, f"MU-2031-{waiting.pk + 50:04}"
    replaced = issued_numbers() | {plain: "a", f"{plain}-2": "b", later: "c"}
    assert reserve(replaced) == []
    assert issued_numbers() == replaced
    estimate = approve(qa_manager, waiting)
    assert (Estimate.objects.get(pk=kept.pk).number, estimate.number) == (kept.number, f"{plain}-3")
    assert draft(analyst).pk == waiting.pk + 51
    assert Estimate.objects.search(estimate.number).get() == estimate
    assert identify_report(analyst, records.pdf_of(estimate), "new.pdf").exact
    lost = pdf_attaching({"number": plain, "fingerprint": "a", "input": {}, "output": {}})
    assert "later replaced" in identify_report(analyst, lost, "old.pdf").why_not


def test_a_number_that_both_have_issued_is_reported(analyst, qa_manager):
    number = approved(analyst, qa_manager).number
    assert reserve({number: "another fingerprint"}) == [number]
