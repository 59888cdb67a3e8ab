import pytest

from uncalc.models.accounts import User
from uncalc.models.history import HistoryEntry
from uncalc.models.log import QCResult


def control(day, result=1.04, **more):
    names = {"analyte": "Copper", "matrix": "Wastewater", "technology": "ICP"}
    return {**names, "qc_type": "LCS", "date": f"2026-03-{day:02}", "result": result, "reference": 1, **more}


def push(program, *results):
    return program.send("qc-results", {"results": list(results)})


def test_a_retry_stores_nothing_twice(lims):
    first, again = (push(lims, control(1), control(2)) for _ in range(2))
    assert (first.status_code, again.status_code, first.json()["used"]) == (201, 200, 2)
    assert again.json() == first.json()
    overlapping = push(lims, control(2), control(3)).json()
    assert (overlapping["used"], overlapping["repeated"]) == (1, 1)
    assert QCResult.objects.filter(repeated=False).count() == 3


def test_the_history_names_the_token_and_its_maker(lims, administrator):
    push(lims, control(1))
    entry = HistoryEntry.objects.get(action="Imported QC results")
    assert (entry.who, entry.user) == ("API token LIMS (administrator-one)", administrator)
    assert User.objects.values_list("name", "is_administrator").get() == ("Administrator One", True)


def test_a_result_that_is_left_out_is_accounted_for(lims):
    receipt = push(lims, control(1), control(2, "<0.005")).json()
    assert (receipt["used"], receipt["left_out"]) == (1, 1)
    assert [reason["paths"] for reason in receipt["reasons"]] == [["results.1"]]


@pytest.mark.parametrize(
    ("wrong", "path"),
    [
        ({"result": "about 3"}, "results.1.result"),
        ({"date": "2026-02-31"}, "results.1.date"),
        ({"date": None}, "results.1.date"),
        ({"date": "03/04/2026"}, "results.1.date"),
        ({"qc_type": "XQ"}, "results.1"),
        ({"true": 1}, "results.1.true"),
    ],
)
def test_one_bad_result_stores_none(lims, wrong, path):
    response = push(lims, control(1), {**control(2), **wrong})
    assert (response.status_code, [error["path"] for error in response.json()["errors"]]) == (422, [path])
    assert not QCResult.objects.exists()


def test_an_assessors_token_cannot_push(reader):
    assert push(reader, control(1)).status_code == 403
    assert not QCResult.objects.exists()


def test_a_correction_counts_beside_the_earlier_result_unless_told_to_replace_it(lims):
    slip = push(lims, control(1, 10.4, sample_id="L1")).json()
    assert slip["warnings"] == [{"message": "its recovery is over 300 %", "count": 1, "paths": ["results.0"]}]
    corrected = [control(2), control(1, 1.04, sample_id="L1", batch="B1")]
    (conflict,) = push(lims, *corrected).json()["conflicts"]
    assert (conflict["path"], conflict["differences"][0]) == (
        "results.1",
        {"name": "Result", "before": "10.4", "after": "1.04"},
    )
    counted = QCResult.objects.filter(repeated=False).order_by("pk").values_list("result", flat=True)
    assert list(counted.all()) == [10.4, 1.04, 1.04]
    answer = lims.send("qc-results", {"results": corrected, "replace": True}).json()
    assert (answer["conflicts"], answer["replaced"], list(counted.all())) == ([], [conflict], [1.04, 1.04])
    lims.send("qc-results", {"results": [control(1, 1.05, sample_id="L1")], "replace": True})
    assert list(counted.all()) == [1.04, 1.05]
