import pytest

from tests.reviewing import approved
from tests.support import example
from uncalc.models.fields import Analyte, FieldOfTesting
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import get_detail


def test_approval_supersedes_the_estimate_in_force(analyst, qa_manager):
    first = approved(analyst, qa_manager)
    second = approved(analyst, qa_manager, confidence=99)
    first.refresh_from_db()
    assert (first.status, second.record.supersedes) == ("superseded", first)
    assert records.in_force(first.field) == second


def test_a_record_keeps_its_names_and_figures(analyst, qa_manager, assessor, monkeypatch):
    estimate = approved(analyst, qa_manager)
    Analyte.objects.update(name="Cu")
    FieldOfTesting.objects.update(target={"expanded": 1})
    monkeypatch.delattr("uncalc.services.estimates.detail.assess")
    opened = get_detail(assessor, estimate.pk)
    assert opened.title == "Copper in Wastewater by ICP"
    assert opened.evaluation.output.target is None
    expected = example("nested-copper")["expected"]["expanded"]
    assert opened.evaluation.output.expanded == pytest.approx(expected)
