"""One signature for many estimates, under the rules of a single approval."""

import pytest

from tests.conftest import make_user
from tests.estimating import draft
from tests.reviewing import (
    JUSTIFICATION,
    SHORT,
    approved,
    attachment_of,
    copper_series,
    flags_of,
    seen,
    sign_all,
    signed,
    submitted,
    without_pages,
)
from uncalc.errors import InputError
from uncalc.metrology.registry import NAMES, get_method
from uncalc.models.estimates import SAMPLING_METHODS, Estimate, Kind
from uncalc.models.history import HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.models.records import Record
from uncalc.services.estimates import records
from uncalc.services.review import freezing, issuing, signing, workflow
from uncalc.services.review.questions import shared_warnings
from uncalc.services.review.rows import review_rows
from uncalc.services.review.steps import is_a_reason, is_sole_reviewer

FEW = "The method was only introduced in March."


def metal(analyte, technology="ICP"):
    return (analyte, "Water", technology)


def answers_in(estimate):
    attached = attachment_of(issuing.issued_report(estimate.pk, without_pages))
    return {flag["code"]: flag["reason"] for flag in attached.get("flags", []) if flag["level"] != "note"}


def test_one_reason_answers_a_warning_in_every_row_that_has_it(analyst, qa_manager):
    short = [submitted(analyst, names=metal(analyte), series=SHORT) for analyte in "AB"]
    plain = submitted(analyst, names=metal("C"))
    with pytest.raises(InputError) as refusal:
        sign_all(qa_manager, [*short, plain], {})
    assert [problem.place for problem in refusal.value.problems] == ["warning-short_series"]
    sign_all(qa_manager, [*short, plain], {"warning-short_series": FEW})
    assert [answers_in(each) for each in (*short, plain)] == [{"short_series": FEW}] * 2 + [{}]
    assert short[0].history.first().reason == f"Few results: {FEW}"


def test_what_is_serious_is_answered_for_each_row(analyst, qa_manager):
    one, two = (submitted(analyst, names=metal(a), series=copper_series(MIS=2.5)) for a in "AB")
    assert flags_of(one)["very_wide"] == "serious"
    reasons = {f"warning-{code}": JUSTIFICATION for code in flags_of(one)} | {f"serious-{one.pk}": FEW}
    with pytest.raises(InputError) as refusal:
        sign_all(qa_manager, [one, two], reasons)
    assert [problem.place for problem in refusal.value.problems] == [f"serious-{two.pk}"]
    sign_all(qa_manager, [one, two], reasons | {f"serious-{two.pk}": "Only used for screening."})
    assert [answers_in(each)["very_wide"] for each in (one, two)] == [FEW, "Only used for screening."]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("own work", "another QA manager"),
        ("draft", "is a draft"),
        ("same field", "are both for"),
        ("stale", "Look at it again"),
        ("unknown", "no such estimate"),
        ("no font", "No font on the server"),
    ],
)
def test_one_row_that_cannot_be_signed_stops_them_all(fault, words, analyst, qa_manager):
    chosen = {each.pk: seen(each) for each in (submitted(analyst, names=metal(a)) for a in "AB")}
    make = {
        "own work": lambda: submitted(qa_manager),
        "draft": lambda: draft(analyst),
        "same field": lambda: submitted(analyst, names=metal("A")),
        "no font": lambda: submitted(analyst, names=metal("Tin \U00016fe4\U0001e900\U00011f04")),
    }
    last = make.get(fault, lambda: submitted(analyst))()
    chosen[last.pk + (fault == "unknown")] = "0" * 20 if fault == "stale" else seen(last)
    with pytest.raises(InputError, match=words):
        signing.sign(qa_manager, chosen, {}, signature=signed(qa_manager))
    assert not Record.objects.exists()


def test_a_failure_at_the_last_row_undoes_the_first(analyst, qa_manager, monkeypatch):
    earlier = approved(analyst, qa_manager, names=metal("A"))
    estimates = [submitted(analyst, names=metal(analyte)) for analyte in "AB"]
    entries, freeze = HistoryEntry.objects.count(), freezing.freeze

    def disk_full(user, row, *more):
        if row.estimate == estimates[-1]:
            raise OSError
        return freeze(user, row, *more)

    monkeypatch.setattr(freezing, "freeze", disk_full)
    with pytest.raises(OSError):
        sign_all(qa_manager, estimates)
    assert list(Estimate.objects.in_force()) == [earlier]
    assert (Record.objects.count(), HistoryEntry.objects.count()) == (1, entries)


def test_a_reason_is_offered_again_and_the_methods_own_comes_first(analyst, qa_manager):
    def offered(technology):
        estimate = submitted(analyst, names=metal("New", technology), series=SHORT)
        [warning] = shared_warnings(review_rows([estimate]))
        return warning.offered and (warning.offered.text, warning.offered.technology)

    assert offered("ICP") is None
    for technology, reason in (("ICP", FEW), ("AA", "This test is seldom asked for.")):
        estimate = submitted(analyst, names=metal("A", technology), series=SHORT)
        sign_all(qa_manager, [estimate], {"warning-short_series": reason})
    assert offered("ICP") == (FEW, "ICP")
    assert offered("XRF") == ("This test is seldom asked for.", "AA")


@pytest.mark.parametrize(
    "text", ["Spikes explain it.", "Méthode récemment introduite", "この方法は三月に導入した"]
)
def test_a_few_words_are_a_reason_in_any_language(text):
    assert is_a_reason(text)


def test_a_sampling_estimate_stands_beside_the_analytical_one(analyst, qa_manager):
    analytical = approved(analyst, qa_manager)
    first = approved(analyst, qa_manager, name="sampling-lettuce-classical")
    assert first.record.supersedes is None
    both = [submitted(analyst, confidence=99), submitted(analyst, name="sampling-lettuce-classical")]
    assert [each.record.supersedes for each in sign_all(qa_manager, both)] == [analytical, first]
    assert [records.in_force(first.field, kind) for kind in (Kind.ANALYTICAL, Kind.SAMPLING)] == both
    workflow.withdraw(qa_manager, both[0].pk, 3, "Ended.")
    assert list(Estimate.objects.in_force(None)) == both[1:]


def test_the_unique_indexes_name_every_method_that_stands_beside_the_analytical_estimate():
    assert set(SAMPLING_METHODS) == {name for name in NAMES if get_method(name).beside_analytical}


def test_who_is_a_sole_reviewer(analyst, qa_manager):
    assert (is_sole_reviewer(qa_manager), is_sole_reviewer(analyst)) == (True, False)
    make_user("left", "qa_manager", is_active=False)
    make_user("lapsed", "qa_manager", access_ends="2020-01-01")
    assert is_sole_reviewer(qa_manager)
    Laboratory.objects.create(pk=1, self_approval=True)
    assert not is_sole_reviewer(qa_manager)
    Laboratory.objects.update(self_approval=False)
    make_user("second", "qa_manager")
    assert not is_sole_reviewer(qa_manager)
