import pytest

from tests.qc_log_support import SPIKES, controls, counts, field, imported, spikes
from tests.reviewing import approve
from uncalc.errors import InputError
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.readers.log.mapping import Mapping
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import entry_of
from uncalc.services.imports import undo as undoing
from uncalc.services.qc_log import exclusions
from uncalc.services.qc_results import series as result_series
from uncalc.services.review import workflow


def undo(user, source):
    undoing.undo(user, source.pk, "The wrong file")


def a_draft(user):
    return Estimate.objects.get(pk=drafting.draft_field(user, field(), report="sop").estimate)


def test_undoing_takes_out_the_results_and_the_fields_that_they_made(analyst):
    source = imported(analyst)
    undo(analyst, source)
    assert (QCResult.objects.count(), FieldOfTesting.objects.count(), source.files.count()) == (0, 0, 1)
    with pytest.raises(InputError, match="nothing to undo"):
        undo(analyst, source)
    assert counts(imported(analyst)) == (17, 0, 0, 0)


def test_rows_that_a_later_import_repeated_stay_as_its_own(analyst):
    first = imported(analyst, name="first.csv")
    imported(analyst, spikes(), "second.csv")
    exclusions.exclude(analyst, int(result_series.results_of(field())["MIS"].ids[0]), "Spilled")
    draft = a_draft(analyst)
    undo(analyst, first)
    assert {kind: len(series) for kind, series in result_series.results_of(field()).items()} == {
        "MIS": len(SPIKES) - 1
    }
    series = entry_of(draft).series
    assert "LCS" not in series
    assert [QCResult.objects.get(pk=p.origin.result).place for p in series["MIS"].points] == [
        f"second.csv, row {n}" for n in range(2, 11)
    ]
    assert (series["MIS"].points[0].origin.place, series["MIS"].points[0].excluded) == (
        "second.csv, row 2",
        "Spilled",
    )


def test_undoing_the_repeat_leaves_the_first(analyst):
    imported(analyst)
    undo(analyst, imported(analyst))
    assert QCResult.objects.filter(repeated=False).count() == QCResult.objects.count() == 17


def test_the_later_imports_mapping_holds_once_the_earlier_is_undone(analyst):
    wrong = imported(analyst, spikes(), mapping=Mapping(matrices={"Wastewater": "Soil"}))
    imported(analyst, spikes())
    undo(analyst, wrong)
    assert FieldOfTesting.objects.get().matrix.name == "Wastewater"


def test_a_draft_left_with_nothing_is_withdrawn(analyst):
    source = imported(analyst)
    a_draft(analyst)
    undo(analyst, source)
    assert Estimate.objects.get().status == "withdrawn"


@pytest.mark.parametrize("approved", [False, True])
def test_an_import_that_an_estimate_rests_on_stays(analyst, qa_manager, approved):
    source = imported(analyst)
    estimate = workflow.submit(analyst, a_draft(analyst).pk, 1)
    if approved:
        approve(qa_manager, estimate)
    undo(analyst, imported(analyst, controls(first_day=50)))
    with pytest.raises(InputError, match=estimate.number):
        undo(analyst, source)
    assert QCResult.objects.count() == 17
