import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.estimating import draft
from tests.reviewing import approved
from tests.support import assert_expected, example
from uncalc.services.estimates import records


def ids(response):
    return [item["id"] for item in response.json()["items"]]


def test_fields_come_in_pages_with_their_standing(reader, analyst, qa_manager):
    zinc = draft(analyst, names=("Zinc", "Soil", "ICP"))
    copper = approved(analyst, qa_manager)
    page = reader.read("fields", limit=1, offset=1).json()
    assert page["count"] == 2
    [field] = page["items"]
    assert (field["analyte"], field["state"], field["in_force"]) == ("Copper", "current", copper.pk)
    [field] = reader.read("fields", search="soil zinc").json()["items"]
    assert (field["id"], field["state"], field["in_force"]) == (zinc.field_id, "missing", None)


def test_each_role_sees_the_estimates_that_its_pages_show(lims, reader, analyst, qa_manager):
    old, new, unapproved = approved(analyst, qa_manager), approved(analyst, qa_manager), draft(analyst)
    assert ids(lims.read("estimates")) == [old.pk, new.pk, unapproved.pk]
    assert ids(reader.read("estimates")) == [old.pk, new.pk]
    assert ids(reader.read("estimates", status="approved", field=new.field_id)) == [new.pk]
    assert ids(reader.read("estimates", field=10**30)) == []
    assert lims.read(f"estimates/{unapproved.pk}").json()["approved_at"] is None
    for path in (
        f"estimates/{unapproved.pk}",
        f"estimates/{unapproved.pk}/report.pdf",
        f"estimates/{10**30}",
    ):
        assert reader.read(path).status_code == 404


def test_a_record_gives_its_documents_and_the_file_that_was_issued(reader, analyst, qa_manager):
    estimate = approved(analyst, qa_manager)
    found = reader.read(f"estimates/{estimate.pk}").json()
    assert_expected(found["output"], example("nested-copper")["expected"])
    assert reader.send("evaluate", found["input"]).json() == found["output"]
    assert reader.read(f"estimates/{estimate.pk}/report.pdf").content == records.pdf_of(estimate)


def test_an_unfinished_draft_has_no_documents_and_no_report(lims, analyst):
    estimate = draft(analyst, series={"LCS": {"deviations": [1.0]}})
    assert lims.read(f"estimates/{estimate.pk}").json()["output"] is None
    assert lims.read(f"estimates/{estimate.pk}/report.pdf").status_code == 422


@pytest.mark.parametrize(
    ("key", "value"), [("limit", 501), ("offset", -1), ("status", "old"), ("field", "x")]
)
def test_a_bad_parameter_is_named(reader, key, value):
    response = reader.read("estimates", **{key: value})
    assert (response.status_code, response.json()["errors"][0]["path"]) == (422, key)


@pytest.mark.parametrize("path", ["fields", "estimates"])
def test_queries_do_not_grow_with_the_list(reader, analyst, qa_manager, path):
    counts = []
    reader.read(path)
    for analytes in (["Lead"], ["Zinc", "Iron", "Tin"]):
        for analyte in analytes:
            approved(analyst, qa_manager, names=(analyte, "Soil", "ICP"))
        with CaptureQueriesContext(connection) as queries:
            reader.read(path)
        counts.append(len(queries))
    assert counts[0] == counts[1]
