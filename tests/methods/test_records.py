"""Every method goes through review like any other, and its record serves later results."""

import pytest
from django.urls import reverse
from django.utils.html import escape

from tests.estimating import COPPER, entry_of_document
from tests.methods.documents import DOCUMENTS
from tests.reviewing import approve
from uncalc.metrology.evaluation import evaluate
from uncalc.readers.samples import read_samples
from uncalc.reports.presentation import get_presentation
from uncalc.services.estimates import drafts
from uncalc.services.review import workflow
from uncalc.services.sample_results.tables import AppliedTable, Defaults


def submitted(analyst, name):
    document = DOCUMENTS[name]
    draft = drafts.create_draft(analyst, COPPER, document["method"], entry_of_document(document))
    return workflow.submit(analyst, draft.pk, draft.version)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("ccil-averaged-result", "ccil-every-key"),
        ("nordtest-dichloroethane", "nordtest-ranges"),
        ("microbiology-log10", "microbiology-filters"),
        ("mpn-all-positive", "mpn-year"),
        ("toxicity-toxicant", "toxicity-daphnia"),
        ("sampling-lettuce-robust", "sampling-lead-factor"),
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
    headline = get_presentation(estimate.method).headline(evaluate(DOCUMENTS[second]))
    assert escape(headline) in client.get(reverse("field", args=[estimate.field_id])).text
    assert estimate.number in client.get(reverse("annual-review")).text


@pytest.mark.parametrize(
    ("name", "result", "expected"),
    [
        ("ccil-averaged-result", "2", "2.00 ± 0.44 mg/L"),
        ("nordtest-ranges", "2000", "2000 ± 320 µg/L"),
        ("nordtest-ranges", "1", "outside the ranges"),
        ("microbiology-between-analysts", "30", "30 ± 10 TC/100 mL"),
        ("microbiology-between-analysts", "30", "before the dilution factor"),
    ],
)
def test_a_record_gives_a_later_results_interval(client, analyst, qa_manager, name, result, expected):
    record = approve(qa_manager, submitted(analyst, name))
    client.force_login(analyst)
    page = client.get(reverse("estimate-result", args=[record.pk]), {"result": result, "rule": "simple"})
    assert expected in page.text


def test_a_later_count_is_multiplied_by_its_own_dilution_factor(client, analyst, qa_manager):
    record = approve(qa_manager, submitted(analyst, "microbiology-between-analysts"))
    client.force_login(analyst)
    address = reverse("estimate-result", args=[record.pk])
    assert "3000 ± 1000 TC" in client.get(address, {"result": "30", "dilution_factor": "100"}).text
    assert "must be more than 0" in client.get(address, {"result": "30", "dilution_factor": "0"}).text


def applied_to(user, *rows):
    lines = ["analyte,matrix,result,Dilution factor", *(f"Copper,Wastewater,{row}" for row in rows)]
    table = AppliedTable(user, read_samples("\n".join(lines).encode(), "results.csv"), Defaults())
    return [table.outcome(at) for at in range(len(rows))]


def test_a_reported_count_is_never_multiplied_by_the_factor_of_the_estimates_example(analyst, qa_manager):
    assert DOCUMENTS["microbiology-between-analysts"]["dilution_factor"] == 10
    approve(qa_manager, submitted(analyst, "microbiology-between-analysts"))
    unstated, stated, impossible = applied_to(analyst, "30,", "300,10", "30,0")
    assert unstated.applied.result.text.startswith("30 ± 10")
    assert stated.applied.result.text.startswith("300 ± 100")
    assert "taken as the count" in unstated.remark
    assert "taken as the count" not in stated.remark
    assert impossible.status == "not_applied"


def test_the_count_behind_a_reported_result_chooses_its_range(analyst, qa_manager):
    document = {
        "method": "microbiology",
        "ranges": [{"low": 1, "high": 19}, {"low": 20}],
        "components": [{"name": "Duplicates", "groups": [[7, 13], [13, 7], [57, 63], [63, 57]]}],
    }
    draft = drafts.create_draft(analyst, COPPER, "microbiology", entry_of_document(document))
    approve(qa_manager, workflow.submit(analyst, draft.pk, draft.version))
    few, many = (each.applied.result for each in applied_to(analyst, "60,10", "60,1"))
    sd = 6 / 2**0.5
    assert (few.value, few.expanded) == pytest.approx((60, 2 * 60 * sd / 10))
    assert (many.value, many.expanded) == pytest.approx((60, 2 * 60 * sd / 60))


def test_a_chemical_result_is_as_reported_whatever_its_dilution(analyst, qa_manager):
    approve(qa_manager, submitted(analyst, "ccil-averaged-result"))
    assert [each.applied.result.value for each in applied_to(analyst, "2,10", "2,1:5")] == [2, 2]
