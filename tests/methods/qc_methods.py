"""What the tests of the QC-based methods share."""

import json
import re

import pytest
from hypothesis import strategies as st

from uncalc.errors import InputError
from uncalc.metrology.evaluation import evaluate, reopen


def run(method, **keys):
    return evaluate({"method": method, **keys}).output


def applied(document, value):
    """A later result, read from the stored documents as an approved estimate's would be."""
    made = evaluate(document)
    stored = reopen(made.input_document(), made.output_document())
    return stored.method.apply(stored.input, stored.output, value)


def levels(output):
    return {notice.code: notice.level for notice in output.notices}


def message(output, code):
    return " ".join(notice.message for notice in output.notices if notice.code == code)


def refused_at(method, **keys):
    with pytest.raises(InputError) as caught:
        run(method, **keys)
    return caught.value.problems[0].place


def assert_sound_or_refused(document):
    """Any input gives a named error, or finite figures that survive storage and never claim exactness."""
    try:
        made = evaluate(document)
    except InputError as error:
        assert all(problem.place or "too large or too small" in problem.message for problem in error.problems)
        return
    output = made.output
    text = json.dumps(output.model_dump(), allow_nan=False)
    assert not re.search(r"\b(nan|inf|NaN|Infinity|None)\b", text)
    assert reopen(made.input_document(), made.output_document()).output == output
    if result := output.result:
        assert result.low <= result.value
        assert result.high is None or result.value <= result.high
        assert not re.search(r"± 0(\.0*)?( |$)", result.text)
        if result.expanded == 0 and abs(result.value) > 1e-100:
            assert "no_scatter" in levels(output)


# Few distinct values, so that equal results, zeros and cancelling signs come up often.
counts = st.sampled_from([0, 0, 1, 1, 2, 19, 20, 55, 400]) | st.floats(0, 1e100)
figures = counts | st.sampled_from([-1, 0.1, 0.1, 1e-300]) | st.floats(-1e100, 1e100)
series = st.lists(figures, max_size=9)
pairs = st.lists(st.lists(figures, min_size=2, max_size=2), max_size=9)
common = {
    "result": figures,
    "coverage_factor": st.sampled_from(["student", 3]),
    "confidence": st.floats(50, 99.99),
}
