import hashlib

import numpy as np
import pytest

from tests.readers.files import OWN_HEADER, log_of, own_log, own_row

TIMED = {"date": "2024-03-25 10:00"}


@pytest.mark.parametrize(
    ("first", "second", "repeated"),
    [
        (TIMED | {"sample_id": "a"}, TIMED | {"sample_id": "b", "analyte": " COPPER", "result": "9.50"}, 1),
        (TIMED, {"date": "2024-03-25 10:01"}, 0),
        (TIMED, TIMED | {"qc_type": "LCSD"}, 0),
        (TIMED | {"result": "", "recovery": 95}, TIMED | {"result": "", "recovery": 96}, 0),
        ({"date": "2024-03-25", "sample_id": "a"}, {"date": "2024-03-25", "sample_id": "a"}, 1),
        ({"date": "2024-03-25", "sample_id": "a"}, {"date": "2024-03-25", "sample_id": "b"}, 0),
        ({}, {}, 0),
    ],
)
def test_what_is_one_measurement(first, second, repeated):
    log = own_log(*(own_row("LCS", **{"result": 9.5, "reference": 10} | cells) for cells in (first, second)))
    assert log.counts == (2 - repeated, repeated, 0, 0)
    assert len(set(log.keys)) == 2 - repeated


def test_a_file_read_twice_adds_nothing():
    lines = [OWN_HEADER, own_row("LCS", 9, 10), own_row("LCS", 9, 10), own_row("MS", 60, 10, 50, **TIMED)]
    assert log_of(lines, lines).counts == (2, 3, 1, 0)
    merged = log_of(lines, analytes={"copper": "Cu"})
    again = merged.knowing(np.isin(merged.keys, log_of(lines).keys))
    assert (again.counts, len(again.results)) == ((0, 3, 0, 0), 0)


def test_stored_keys_never_change():
    parts = {6: ["copper", "icp"], 10: ["lcs", "1711360800", "9.5", "10", "nan", "nan", "", "0"]}
    expected = "".join(
        hashlib.blake2b("\x1f".join(texts).encode(), digest_size=size).hexdigest()
        for size, texts in parts.items()
    )
    assert own_log(own_row("LCS1", 9.5, 10, **TIMED)).keys == [expected]


def test_equal_undated_results_under_a_name_that_is_used_again_all_count():
    log = own_log(*(own_row("LCS", result, 10, sample_id="Mid A") for result in (9.8, 10.1, 9.8, 9.9)))
    assert (log.counts.used, log.counts.repeated) == (4, 0)
