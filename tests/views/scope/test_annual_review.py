import csv
import io
from datetime import UTC, date, datetime, timedelta

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from tests.estimating import draft, pdf_text
from tests.reviewing import approved
from uncalc.models.fields import Technology
from uncalc.services.scope import field_settings
from uncalc.services.scope.annual_review import AnnualReview, ReviewFilter


def ago(days):
    return timezone.now() - timedelta(days)


def listed(user, **selection):
    review = AnnualReview(user)
    return [
        (each.names[0], each.label) for each in review.standings(review.select(ReviewFilter(**selection)))
    ]


@pytest.fixture
def laboratory(analyst, qa_manager):
    approved(analyst, qa_manager, at=ago(400), name="nested-out-of-order", names=("Zinc", "Soil", "ICP"))
    approved(analyst, qa_manager, at=ago(10), names=("Zinc", "Soil", "ICP"))
    approved(analyst, qa_manager, at=ago(330), name="nested-field-splits", names=("Lead", "Soil", "GFAA"))
    approved(analyst, qa_manager, at=ago(370), name="nested-hot-spots", names=("=1+1", "<b>$x$</b>", "{=A1}"))
    draft(analyst, names=("Iron", "Water", "ICP"))


def test_states_search_filter_and_order(laboratory, qa_manager):
    assert listed(qa_manager) == [
        ("=1+1", "Overdue"),
        ("Iron", "Missing"),
        ("Lead", "Due soon"),
        ("Zinc", "Current"),
    ]
    assert (
        listed(qa_manager, search="SOIL icp") == listed(qa_manager, show="current") == [("Zinc", "Current")]
    )
    # 29.2, 23.3 and 20.3 %
    assert [name for name, _ in listed(qa_manager, order="uncertainty")] == ["=1+1", "Zinc", "Lead", "Iron"]
    counts = AnnualReview(qa_manager).counts()
    assert {key for key, count in counts.items() if count == 1} == {
        "overdue",
        "missing",
        "due_soon",
        "current",
    }


@pytest.mark.parametrize(
    ("approval", "today", "label", "due"),
    [
        ((2024, 2, 29), (2025, 2, 28), "Due soon", date(2025, 2, 28)),
        ((2024, 2, 29), (2025, 3, 1), "Overdue", date(2025, 2, 28)),
        ((2023, 2, 28), (2024, 2, 29), "Overdue", date(2024, 2, 28)),
        ((2024, 6, 30), (2025, 5, 1), "Due soon", date(2025, 6, 30)),
        ((2024, 6, 30), (2025, 4, 30), "Current", date(2025, 6, 30)),
    ],
)
def test_the_edges_of_being_due(analyst, qa_manager, monkeypatch, approval, today, label, due):
    estimate = approved(analyst, qa_manager, at=datetime(*approval, 12, tzinfo=UTC))
    monkeypatch.setattr(timezone, "now", lambda: datetime(*today, 12, tzinfo=UTC))
    [standing] = AnnualReview(qa_manager).standings([estimate.field_id])
    assert (standing.label, standing.due) == (label, due)


def test_a_major_change_makes_fields_due_until_their_next_approval(laboratory, client, analyst, qa_manager):
    client.force_login(analyst)
    icp = Technology.objects.get(name="ICP")
    client.post(
        "/review/major-change/", {"kind": "instrument", "description": "New torch", "technology": icp.pk}
    )
    assert listed(analyst, search="soil") == [("Zinc", "Due after a change"), ("Lead", "Due soon")]
    assert "Change of instrument: New torch" in client.get("/review/annual/").text
    approved(analyst, qa_manager, names=("Zinc", "Soil", "ICP"))
    assert listed(analyst, search="zinc") == [("Zinc", "Current")]


def test_the_trend_leaves_out_what_was_stated_at_another_confidence(analyst, qa_manager):
    for year, confidence in ((2022, 99), (2023, 95), (2024, 95)):
        estimate = approved(analyst, qa_manager, at=datetime(year, 6, 1, tzinfo=UTC), confidence=confidence)
    [standing] = AnnualReview(qa_manager).standings([estimate.field_id])
    assert standing.trend_text == "2023: 23.3 %; 2024: 23.3 %"


def test_exports_keep_text_as_text(laboratory, client, assessor):
    client.force_login(assessor)
    rows = list(csv.reader(io.StringIO(client.get("/review/annual.csv").content.decode("utf-8-sig"))))
    assert (len(rows), rows[1][:4]) == (5, ["'=1+1", "<b>$x$</b>", "{=A1}", "Overdue"])
    sheet = openpyxl.load_workbook(io.BytesIO(client.get("/review/annual.xlsx").content)).active
    assert [(cell.value, cell.data_type) for cell in sheet[2][:3]] == [
        ("=1+1", "s"),
        ("<b>$x$</b>", "s"),
        ("{=A1}", "s"),
    ]
    assert sheet["G5"].value == pytest.approx(23.32604648)
    text = pdf_text(client.get("/review/annual.pdf?show=overdue").content)
    assert "=1+1 in <b>$x$</b>" in text
    assert "Zinc" not in text
    page = client.get("/review/annual/").text
    assert "&lt;b&gt;$x$&lt;/b&gt;" in page
    assert "Draft begun" not in page


def test_a_field_out_of_scope_leaves_the_review(laboratory, qa_manager):
    [iron] = AnnualReview(qa_manager).select(ReviewFilter("iron"))
    field_settings.set_retired(qa_manager, iron, True, "No longer offered")
    assert len(listed(qa_manager)) == 3
    assert listed(qa_manager, show="retired") == [("Iron", "Out of scope")]


def test_queries_do_not_grow_with_the_laboratory(client, analyst, qa_manager):
    def queries(estimate):
        pages = [
            "/",
            "/review/annual/",
            *(f"/estimates/{estimate.pk}/{page}" for page in ("", "data/", "result/")),
        ]
        with CaptureQueriesContext(connection) as captured:
            assert {client.get(page).status_code for page in pages} == {200}
        return len(captured)

    client.force_login(qa_manager)
    estimate = approved(analyst, qa_manager)
    queries(estimate)
    few = queries(estimate)
    for number in range(6):
        approved(analyst, qa_manager, names=(f"Analyte {number}", "Soil", "ICP"))
    assert queries(estimate) == few


def test_a_field_falls_due_with_its_sampling_estimate_too(client, analyst, qa_manager):
    old = datetime(2020, 6, 1, 12, tzinfo=UTC)
    sampling = approved(analyst, qa_manager, name="sampling-lettuce-classical", at=old)
    assert listed(analyst) == [("Copper", "Missing")]
    analytical = approved(analyst, qa_manager)
    review = AnnualReview(analyst)
    [standing] = review.standings([analytical.field_id])
    assert (standing.label, standing.due, standing.in_force.pk) == (
        "Overdue",
        date(2021, 6, 1),
        analytical.pk,
    )
    assert review.doubts(sampling) == ["This estimate's review was due on 2021-06-01."]
    assert review.doubts(analytical) == []
    client.force_login(analyst)
    assert f"With sampling: {sampling.headline}" in client.get("/review/annual/").text
