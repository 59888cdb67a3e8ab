"""The statement of uncertainty, and one figure for one estimate wherever it is listed."""

import csv
import io
import re
from datetime import UTC, date, datetime

import openpyxl
import pytest

from tests.estimating import pdf_text
from tests.qc_log_support import field, imported
from tests.reviewing import SHORT, approve, approved, submitted
from tests.support import example, example_names
from uncalc.models.estimates import Estimate
from uncalc.reports.description import Description
from uncalc.services.accounts import tokens
from uncalc.services.drafts_from_log import drafting
from uncalc.services.review import descriptions, workflow
from uncalc.services.review.freezing import summary_of
from uncalc.services.scope import field_settings
from uncalc.services.scope.statement import stated_estimates, statement_lines


def sheet_rows(client, address):
    headings, *rows = openpyxl.load_workbook(io.BytesIO(client.get(address).content)).active.values
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_it_lists_what_is_in_force_in_the_scope(client, analyst, qa_manager, assessor):
    imported(analyst)
    drafted = Estimate.objects.get(pk=drafting.draft_field(analyst, field()).estimate)
    descriptions.describe(analyst, field().technology_id, 0, Description("Metals", "SOP 12", "4"))
    copper = approve(qa_manager, workflow.submit(analyst, drafted.pk, drafted.version))
    old = approved(
        analyst, qa_manager, names=("=1+1", "<b>Soil</b>", "AA"), at=datetime(2020, 5, 1, tzinfo=UTC)
    )
    submitted(analyst, names=("Waiting", "Soil", "AA"))
    retired = approved(analyst, qa_manager, names=("Retired", "Soil", "AA"))
    field_settings.set_retired(qa_manager, retired.field_id, True, "No longer offered")
    client.force_login(assessor)

    typed, logged = sheet_rows(client, "/statement.xlsx")
    assert (typed["Analyte"], typed["Expanded uncertainty, %"]) == ("=1+1", 23.3)
    # Four series of 20. The example's two of duplicates are all zeros, which means not measured.
    assert (typed["Coverage"], typed["Results"], typed["Data from"]) == ("95 %, k = 2.093", 80, None)
    assert "review was due on 2021-05-01" in typed["Cautions"]
    # Eight control samples and nine spikes, a day apart from 1 January.
    assert (logged["Results"], logged["Data from"].date(), logged["Data to"].date()) == (
        17,
        date(2025, 1, 1),
        date(2025, 1, 9),
    )
    assert (logged["Procedure"], logged["Approved by"]) == ("SOP 12, revision 4", "Manager One")

    text = pdf_text(client.get(f"/statement.pdf?technology={old.field.technology_id}").content)
    for words in (
        "<b>Soil</b>",
        "± 23.3 % at 95 %",
        old.number,
        "1 further field of testing has no estimate",
    ):
        assert words in text
    assert copper.number not in text
    assert "&lt;b&gt;Soil" in client.get("/statement/").text
    assert {client.get(path).status_code for path in ("/statement.csv", "/statement/?technology=²")} == {404}


def test_the_api_lists_the_same_in_pages(client, analyst, qa_manager, administrator):
    first = approved(analyst, qa_manager)
    sampling = approved(analyst, qa_manager, name="sampling-lettuce-classical")
    submitted(analyst, names=("Waiting", "Soil", "AA"))
    headers = {"Authorization": f"Bearer {tokens.create(administrator, 'LIMS', 'assessor')}"}
    pages = [client.get(f"/api/v1/scope?limit=1&offset={n}", headers=headers).json() for n in range(3)]
    assert [(page["count"], [(i["id"], i["kind"]) for i in page["items"]]) for page in pages] == [
        (2, [(first.pk, "analytical")]),
        (2, [(sampling.pk, "sampling")]),
        (2, []),
    ]
    [item] = pages[0]["items"]
    assert (item["analyte"], item["matrix"], item["technology"]) == ("Copper", "Wastewater", "ICP")
    assert item["reported"]["expanded"] == pytest.approx(example("nested-copper")["expected"]["expanded"])
    assert (item["reported"]["figure"], item["period"]) == ("sop", {"start": None, "end": None})
    assert client.get("/api/v1/scope?search=zinc", headers=headers).json()["count"] == 0


@pytest.mark.parametrize("name", [name for name in example_names() if not name.startswith("check")])
def test_every_list_gives_the_headlines_figure_and_no_other(name, client, analyst, qa_manager):
    estimate = approved(analyst, qa_manager, name=name)
    client.force_login(qa_manager)
    [line] = statement_lines(qa_manager, stated_estimates(qa_manager))
    [row] = csv.DictReader(io.StringIO(client.get("/review/annual.csv").content.decode("utf-8-sig")))
    assert line.summary.headline == estimate.headline
    for figure in filter(None, [line.summary.percent, row["Expanded uncertainty, %"]]):
        shown = re.match(r"± ([0-9.]+) %", estimate.headline)[1]
        assert round(float(figure), len(shown.partition(".")[2])) == float(shown)


def test_a_record_from_before_summaries_were_kept_is_read_from_its_documents(analyst, qa_manager):
    record = approved(analyst, qa_manager, series=SHORT).record
    kept, record.summary = summary_of(record), ""
    assert summary_of(record) == kept
    assert (kept.results, kept.flags) == (48, ("Few results",))
