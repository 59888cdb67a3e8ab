import pytest
from django.core.exceptions import PermissionDenied

from tests.qc_log_support import controls, counts, row, spikes
from uncalc.errors import InputError
from uncalc.models.log import Import, QCResult
from uncalc.services.imports.push import push


def test_a_retry_gives_the_first_answer_and_stores_nothing(analyst):
    first, again = push(analyst, spikes()), push(analyst, spikes())
    assert (first.is_retry, again.is_retry, again.source) == (False, True, first.source)
    assert (Import.objects.count(), QCResult.objects.count()) == (1, 9)


def test_rows_sent_before_among_others_are_repeats(analyst):
    push(analyst, spikes()[:4])
    assert counts(push(analyst, spikes() + controls()).source) == (13, 4, 0, 0)


def test_numbers_keep_their_decimal_point(analyst):
    push(analyst, [row("LCS", 0, 1.234, 1.25, parent=None)])
    assert QCResult.objects.get().recovery == pytest.approx(98.72)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (row("LCS", 30, "high", 1), "row 11"),
        (row("XYZ", 30, 1, 1), "XYZ"),
        (row("LCS", 30, 1, 1, date="03/04/2025"), "month or the day"),
        (row("LCS", 30, 1, 1, colour="red"), "'colour' is not a column"),
    ],
)
def test_one_bad_row_refuses_them_all(analyst, bad, words):
    with pytest.raises(InputError, match=words):
        push(analyst, [*spikes(), bad])
    assert not Import.objects.exists()
    assert not QCResult.objects.exists()


def test_an_assessor_cannot_push(assessor):
    with pytest.raises(PermissionDenied):
        push(assessor, spikes())
