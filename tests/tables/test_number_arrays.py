import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from uncalc.tables.number_arrays import NumberArrays
from uncalc.tables.numbers import marks_shown, read_cell


@given(st.lists(st.from_regex(r"-?[0-9]{0,4}[.,]?[0-9]{0,4}", fullmatch=True) | st.text(max_size=4)))
def test_the_quick_reading_is_the_plain_one(texts):
    arrays, readings = NumberArrays(texts), [read_cell(text) for text in texts]
    np.testing.assert_array_equal(arrays.point, np.array([reading.point for reading in readings], float))
    np.testing.assert_array_equal(arrays.comma, np.array([reading.comma for reading in readings], float))
    assert arrays.marks == marks_shown(readings)
