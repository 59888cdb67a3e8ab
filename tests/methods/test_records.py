"""Every method goes through review like any other, and its record serves later results."""

import pytest
from django.urls import reverse
from django.utils.html import escape

from tests.estimating import COPPER, entry_of_document
from tests.methods.documents import DOCUMENTS
from tests.reviewing import approve
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.presentation import presentation_for
from uncalc.services import drafts, review


def submitted(analyst, name):
    document = DOCUMENTS[name]
    draft = drafts.create_draft(analyst, COPPER, document["method"], entry_of_document(document))
    return review.submit(analyst, draft.pk, draft.version)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("ccil-averaged-result", "ccil-every-key"),
        ("nordtest-dichloroethane", "nordtest-ranges"),
        ("microbiology-log10", "microbiology-filters"),
        ("mpn-all-positive", "mpn-year"),
        ("toxicity-toxicant", "toxicity-daphnia"),
        ("statement-reference", "statement-qualitative"),
    ],
)
def test_one_years_estimate_is_reviewed_against_the_last(client, analyst, qa_manager, first, second):
    last = approve(qa_manager, submitted(analyst, first))
    estimate = submitted(analyst, second)
    client.force_login(qa_manager)
    for page in ("review", "data", "components", "result", "checks"):
        for each in (last, estimate):
            assert client.get(reverse(f"estimate-{page}", args=[each.pk])).status_code == 200
    approve(qa_manager, estimate)
    headline = presentation_for(estimate.method).headline(evaluate(DOCUMENTS[second]))
    assert escape(headline) in client.get(reverse("field", args=[estimate.field_id])).text
    assert estimate.number in client.get(reverse("annual-review")).text


@pytest.mark.parametrize(
    ("name", "result", "expected"),
    [
        ("ccil-averaged-result", "2", "2.00 ± 0.44 mg/L"),
        ("nordtest-ranges", "2000", "2000 ± 320 µg/L"),
        ("nordtest-ranges", "1", "outside the ranges"),
        ("microbiology-between-analysts", "30", "300 ± 100 TC/100 mL"),
        ("microbiology-between-analysts", "30", "before the dilution factor"),
    ],
)
def test_a_record_gives_a_later_results_interval(client, analyst, qa_manager, name, result, expected):
    record = approve(qa_manager, submitted(analyst, name))
    client.force_login(analyst)
    page = client.get(reverse("estimate-result", args=[record.pk]), {"result": result, "rule": "simple"})
    assert expected in page.text
