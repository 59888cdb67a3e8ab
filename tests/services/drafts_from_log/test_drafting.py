import datetime as dt
import statistics

import pytest
from django.core.exceptions import PermissionDenied
from scipy.stats import t

from tests.qc_log_support import COPPER, LCS, SPIKES, controls, field, imported, row, spikes
from tests.reviewing import approve
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.services.drafts_from_log import drafting, proposals, stored_series
from uncalc.services.estimates import drafts
from uncalc.services.estimates.detail import entry_of, get_detail
from uncalc.services.qc_results.result_set import Period
from uncalc.services.review import workflow
from uncalc.worksheets.from_log.drafter import drafters


def states(user, *arguments):
    return [outcome.state for outcome in drafting.draft_everything(user, *arguments)]


def test_a_draft_has_the_spikes_scatter_and_each_point_its_row(analyst):
    imported(analyst)
    [outcome] = drafting.draft_everything(analyst)
    opened = get_detail(analyst, outcome.estimate)
    assert opened.evaluation.output.expanded == pytest.approx(t.ppf(0.975, 8) * statistics.stdev(SPIKES))
    first = opened.entry.series["MIS"].points[0]
    assert (first.cells, first.origin.place, first.origin.date) == (
        ["0.9", "1"],
        "log.csv, row 10",
        "2025-01-01",
    )
    assert opened.estimate.headline == outcome.remark != ""


def test_a_field_with_too_little_is_listed_with_what_it_lacks(analyst):
    imported(analyst, controls(LCS[:3]) + spikes(SPIKES[:2]))
    [outcome] = drafting.draft_everything(analyst)
    assert (outcome.state, outcome.estimate) == ("lacking", None)
    assert "3 LCS and 2 MIS" in outcome.remark


def test_the_period_and_the_latest_choose_the_points(analyst):
    imported(analyst, spikes(SPIKES * 4))
    drafting.draft_everything(analyst, Period(end=dt.date(2025, 1, 30), latest=20))
    dates = [point.origin.date for point in entry_of(Estimate.objects.get()).series["MIS"].points]
    assert (len(dates), dates[0], dates[-1]) == (20, "2025-01-11", "2025-01-30")


def test_drafting_again_refreshes_a_draft_and_keeps_its_settings(analyst):
    imported(analyst)
    assert states(analyst) + states(analyst) == ["created", "unchanged"]
    draft = Estimate.objects.get()
    drafts.change_settings(analyst, draft.pk, draft.version, {"confidence": "99", "report": "sop"})
    imported(analyst, spikes([120], 40), "later.csv")
    assert states(analyst) == ["updated"]
    expected = t.ppf(0.995, 9) * statistics.stdev([*SPIKES, 120])
    assert Estimate.objects.get().expanded == pytest.approx(expected)


def test_data_changed_by_hand_are_never_overwritten(analyst):
    imported(analyst)
    states(analyst)
    draft = Estimate.objects.get()
    entry = entry_of(draft)
    entry.series["MIS"].points[0].excluded = "The vial leaked"
    drafts.save_draft(analyst, draft.pk, draft.version, COPPER, entry)
    imported(analyst, spikes([120], 40), "later.csv")
    assert states(analyst) == ["kept"]
    assert entry_of(Estimate.objects.get()) == entry


def test_what_is_under_review_or_in_force_gets_no_twin(analyst, qa_manager):
    imported(analyst)
    states(analyst)
    submitted = workflow.submit(analyst, Estimate.objects.get().pk, 1)
    assert states(analyst) == ["kept"]
    approve(qa_manager, submitted)
    assert states(analyst) == ["unchanged"]
    imported(analyst, spikes([120], 40), "later.csv")
    assert states(analyst) == ["created"]
    assert len(entry_of(submitted).series["MIS"].points) == len(SPIKES)


def test_a_swamped_spike_is_an_excluded_point(analyst):
    imported(analyst, [*spikes(), row("MS", 20, 12, 1, 10)])
    [outcome] = drafting.draft_everything(analyst)
    [exclusion] = get_detail(analyst, outcome.estimate).evaluation.input.exclusions
    assert exclusion.reason == "Its parent is more than 4 times the spike"


def test_retired_fields_and_assessors_are_left_out(analyst, assessor):
    imported(analyst)
    with pytest.raises(PermissionDenied):
        states(assessor)
    FieldOfTesting.objects.update(retired=True)
    assert states(analyst) == []


BLANKS = [0.01, 0.03, -0.01, 0.02, 0.0, 0.015, 0.005]


def test_ccil_takes_one_material_and_converts_units(analyst):
    blanks = [row("MB", n, 1000 * value, units="ug/L") for n, value in enumerate(BLANKS)]
    others = [
        row("MB", 9, "<5"),
        row("LCS", 30, 50, 50),
        row("DUP", 1, 9, parent=11),
        row("MB", 10, 7, units="mg/kg"),
    ]
    imported(analyst, blanks + others + controls() + spikes())
    outcome = drafting.draft_field(analyst, field(), method="ccil")
    output = get_detail(analyst, outcome.estimate).evaluation.output
    assert (output.units, output.s0) == ("mg/L", pytest.approx(statistics.stdev(BLANKS)))
    assert output.long_term.rsd == pytest.approx(100 * statistics.stdev(LCS) / statistics.mean(LCS))
    assert output.duplicates.standard == pytest.approx(20 / 2**0.5)
    assert "1 result left out, being at another level (50 mg/L)" in outcome.choices


def test_nordtest_takes_its_bias_from_the_spikes(analyst):
    imported(analyst)
    found = proposals.proposals(field())
    output = found["nordtest"].evaluation.output
    assert output.bias_standard == pytest.approx(statistics.mean((r - 100) ** 2 for r in SPIKES) ** 0.5)
    assert output.within_lab == pytest.approx(100 * statistics.stdev(LCS) / statistics.mean(LCS))
    assert "0 method blanks" in found["ccil"].lacks


@pytest.mark.parametrize("method", drafters())
def test_a_proposal_is_known_again_once_it_is_stored(analyst, method):
    blanks = [row("MB", n, value) for n, value in enumerate(BLANKS)]
    imported(analyst, [*blanks, *controls(), *spikes(), row("MS", 20, 12, 1, 10)], 'µ "odd" \\ name.csv')
    draft = Estimate.objects.get(pk=drafting.draft_field(analyst, field(), method=method).estimate)
    assert stored_series.fingerprint(entry_of(draft)) == proposals.proposals(field())[method].fingerprint
