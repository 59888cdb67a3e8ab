import io
import statistics

import pytest

from tests.log_figures import REPLACE, fields_read, fields_stored, recoveries
from tests.qc_log_support import SPIKES, as_csv, controls, counts, field, imported, row, spikes
from tests.reviewing import approve
from uncalc.errors import InputError
from uncalc.models.estimates import Estimate
from uncalc.models.history import HistoryEntry
from uncalc.models.log import QCResult, ResultCorrection
from uncalc.readers.log.mapping import Mapping
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import get_detail
from uncalc.services.imports import changes, corrections, hand_entry, importing, undo
from uncalc.services.qc_log import exclusions
from uncalc.services.qc_results.corrections import changed_since, unsettled
from uncalc.services.review import workflow

SLIP = [996, *SPIKES[1:]]


def log(found):
    return controls() + [each | {"sample_id": f"W{n}"} for n, each in enumerate(spikes(found))]


def in_log():
    return sorted(round(each) for each in recoveries(fields_stored()["Copper", "Wastewater"]))


def slip():
    return QCResult.objects.get(recovery__gt=900, repeated=False)


def a_draft(user):
    return Estimate.objects.get(pk=drafting.draft_field(user, field(), report="sop").estimate)


def spikes_sd(user, estimate):
    return get_detail(user, estimate.pk).evaluation.output_document()["series"]["MIS"]["sd"]


def test_the_preview_flags_a_slip_then_shows_both_versions_and_asks(analyst):
    (warning,) = changes.changes_of(imported(analyst, log(SLIP))).warnings
    assert (warning.text, warning.places) == ("its recovery is over 300 %", ["log.csv, row 10"])
    source = importing.create_import(analyst, [("new.csv", io.BytesIO(as_csv(log(SPIKES))))])
    importing.preview(analyst, source.pk, 1)
    source.refresh_from_db()
    (shown,) = changes.changes_of(source).corrections
    assert shown.differences == [("Result", "10.46 mg/L", "1.4 mg/L"), ("Recovery", "996 %", "90 %")]
    assert counts(source) == (1, 16, 0, 0)
    with pytest.raises(InputError, match="differs from an earlier version"):
        importing.commit_import(analyst, source.pk, 1)
    assert in_log() == sorted(SLIP)


@pytest.mark.parametrize(
    ("answer", "expected"), [("replace", SPIKES), ("keep", SLIP), ("both", [996, *SPIKES])]
)
@pytest.mark.parametrize("later", [False, True])
def test_each_answer_holds_when_either_file_comes_again_and_is_undone_with_its_import(
    analyst, answer, expected, later
):
    imported(analyst, log(SLIP))
    source = imported(analyst, log(SPIKES), mapping=None if later else Mapping(corrections=answer))
    if later:
        assert len(fields_stored()["Copper", "Wastewater"].conflicts) == 2
        corrections.settle(analyst, [unsettled().get().pk], answer, "Asked the analyst")
    again = [imported(analyst, log(found), mapping=REPLACE) for found in (SLIP, SPIKES)]
    assert [counts(each) for each in again] == [(0, 17, 0, 0)] * 2
    assert in_log() == sorted(expected)
    assert not len(fields_stored()["Copper", "Wastewater"].conflicts)
    undo.undo(analyst, source.pk, "Wrong file")
    assert in_log() == sorted(expected)
    undo.undo(analyst, again[1].pk, "Wrong file")
    assert (in_log(), ResultCorrection.objects.count()) == (sorted(SLIP), 0)


def test_undoing_the_middle_one_of_three_versions(analyst):
    first, second, third = (imported(analyst, log([n, *SPIKES[1:]]), mapping=REPLACE) for n in (996, 50, 90))
    undo.undo(analyst, second.pk, "Wrong file")
    assert in_log() == sorted(SPIKES)
    assert ResultCorrection.objects.get().old.file.source == first
    undo.undo(analyst, third.pk, "Wrong file")
    assert in_log() == sorted(SLIP)


@pytest.mark.parametrize("by_hand", [False, True])
def test_drafts_follow_and_an_approved_estimate_keeps_its_figure(analyst, qa_manager, by_hand):
    imported(analyst, log(SLIP))
    old = slip()
    approved = workflow.submit(analyst, a_draft(analyst).pk, 1)
    approve(qa_manager, approved)
    imported(analyst, controls(first_day=20))
    draft = a_draft(analyst)
    if by_hand:
        hand_entry.correct_result(analyst, old.pk, {"result": "1400 µg/L"}, "Misplaced point")
    else:
        imported(analyst, log(SPIKES), mapping=REPLACE)
    assert spikes_sd(analyst, draft) == pytest.approx(statistics.stdev(SPIKES))
    assert spikes_sd(analyst, approved) == pytest.approx(statistics.stdev(SLIP))
    assert "Recovery 996 % → 90 %" in changed_since(range(1, old.pk + 1))[old.pk][0]
    assert HistoryEntry.objects.filter(code="result.corrected").count() == 1


def test_a_correction_by_hand_outlasts_the_file_coming_again_and_its_first_import(analyst):
    first = imported(analyst, log(SLIP))
    hand_entry.correct_result(analyst, slip().pk, {"result": "1,4"}, "Misplaced point")
    second = imported(analyst, log(SLIP), mapping=REPLACE)
    undo.undo(analyst, first.pk, "Sent twice")
    assert in_log() == sorted(SPIKES)
    undo.undo(analyst, second.pk, "Wrong file")
    assert (QCResult.objects.count(), ResultCorrection.objects.count()) == (0, 0)


def test_a_reported_recovery_does_not_outlive_the_figures_behind_it(analyst):
    imported(analyst, [row("LCS", 0, 19.92, 2, recovery=996)])
    new = hand_entry.correct_result(analyst, slip().pk, {"result": "1.992", "recovery": "996"}, "Slip")
    assert (new.recovery, new.reported) == (pytest.approx(99.6), None)


def test_a_result_known_only_by_its_recovery_can_be_moved_and_corrected(analyst):
    imported(analyst, [row("MS", 0, "", recovery=996)])
    moved = hand_entry.correct_result(analyst, slip().pk, {"matrix": "Sludge"}, "Wrong matrix")
    assert (moved.recovery, list(fields_stored())) == (996, [("Copper", "Sludge")])
    assert hand_entry.correct_result(analyst, moved.pk, {"recovery": "99.6"}, "Slip").recovery == 99.6


@pytest.mark.parametrize(
    ("typed", "reason", "message"),
    [
        ({"result": "1.4"}, " ", "Give the reason"),
        ({"result": "10.46"}, "Slip", "Nothing was changed"),
        ({"result": "1.4 mg/kg", "date": "soon"}, "Slip", "per mass(.|\n)*not a date"),
        ({"qualifier": "ZZ"}, "Slip", "not known"),
    ],
)
def test_a_correction_that_cannot_be_made(analyst, typed, reason, message):
    imported(analyst, log(SLIP))
    with pytest.raises(InputError, match=message):
        hand_entry.correct_result(analyst, slip().pk, typed, reason)
    assert in_log() == sorted(SLIP)


def test_a_persons_exclusion_passes_to_the_new_version(analyst):
    imported(analyst, log(SLIP))
    exclusions.exclude(analyst, slip().pk, "Spilled")
    imported(analyst, log(SPIKES), mapping=REPLACE)
    assert in_log() == sorted(SPIKES[1:])


def test_typed_results_are_stored_with_their_batch(analyst):
    typed = row("LCS", 0, "1,9", 2, sample_id="L1", batch="B7", instrument="ICP 2")
    source = hand_entry.enter_results(analyst, [typed, typed | {"qc_type": "blank", "result": "<0,01"}])
    control, blank = source.files.get().results.order_by("row")
    assert (source.by_hand, control.recovery, control.batch, blank.non_detect) == (True, 95, "B7", True)
    assert control.cell == "Entered by hand, row 2, column F"


def test_results_imported_under_two_names_count_once_when_the_names_are_merged(analyst):
    imported(analyst, spikes())
    source = imported(analyst, spikes(analyte="Cu"))
    QCResult.objects.update(analyte=field().analyte)
    assert corrections.after_merge(analyst) == len(SPIKES)
    assert in_log() == sorted(SPIKES)
    undo.undo(analyst, source.pk - 1, "Wrong file")
    assert in_log() == sorted(SPIKES)


def test_a_draft_warns_of_a_conflict_until_it_is_settled(analyst):
    imported(analyst, log(SLIP))
    draft = a_draft(analyst)

    def warns():
        return "log_conflicts" in [
            each.code for each in get_detail(analyst, draft.pk).evaluation.output.notices
        ]

    imported(analyst, log(SPIKES))
    assert warns()
    corrections.settle(analyst, [unsettled().get().pk], "replace", "A slip")
    assert not warns()
    assert spikes_sd(analyst, draft) == pytest.approx(statistics.stdev(SPIKES))


def test_undoing_a_corrected_matrix_takes_its_spikes_out_of_that_fields_draft(analyst):
    imported(analyst, log(SPIKES))
    moved = imported(analyst, [each | {"matrix": "Sludge"} for each in log(SPIKES)[8:]], mapping=REPLACE)
    draft = drafting.draft_field(analyst, field(("Copper", "Sludge", "ICP"))).estimate
    undo.undo(analyst, moved.pk, "It was wastewater")
    assert get_detail(analyst, draft).evaluation.output_document()["series"]["MIS"]["n"] == 0


def test_a_new_file_can_go_back_to_an_earlier_version(analyst):
    versions = [log(SPIKES), log(SLIP), log(SPIKES)[1:], log(SPIKES)[2:]]
    sources = [imported(analyst, rows, mapping=REPLACE) for rows in versions]
    assert ([each.used for each in sources], in_log()) == ([17, 1, 1, 0], sorted(SPIKES))
    read = fields_read([(f"{n}.csv", as_csv(rows)) for n, rows in enumerate(versions)])
    assert sorted(recoveries(read["Copper", "Wastewater"])) == pytest.approx(sorted(SPIKES))
