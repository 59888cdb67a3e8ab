import math

import pytest

from tests.methods.budget.support import budget, levels, refusal, source


@pytest.mark.parametrize(
    ("stated", "value", "standard", "degrees", "evaluated"),
    [
        ({"value": 5, "standard": 0.2, "degrees_of_freedom": 9, "type": "A"}, 5, 0.2, 9, "A"),
        ({"value": 5, "half_width": 0.6, "distribution": "normal"}, 5, 0.2, None, "B"),
        ({"value": 5, "half_width": 1, "distribution": "triangular"}, 5, 0.408248290, None, "B"),
        ({"value": 0, "half_width": 1, "distribution": "rectangular"}, 0, 0.577350269, None, "B"),
        ({"value": -5, "half_width": 1, "distribution": "u-shaped"}, -5, 0.707106781, None, "B"),
        ({"value": 5, "expanded": 0.5, "coverage_factor": 2.5}, 5, 0.2, None, "B"),
        ({"readings": [1, 2, 3, 6]}, 3, math.sqrt(14 / 3 / 4), 3, "A"),
        ({"counts": 400}, 400, 20, None, "A"),
        ({"counts": 400, "time": 8}, 50, 2.5, None, "A"),
    ],
)
def test_each_way_to_state_a_source(stated, value, standard, degrees, evaluated):
    (line,) = budget("x", {"name": "x", "units": "g", "origin": "Certificate 12", **stated}).sources
    assert (line.value, line.standard) == pytest.approx((value, standard))
    assert (line.degrees_of_freedom, line.type) == (degrees, evaluated)
    assert (line.units, line.origin) == ("g", "Certificate 12")


@pytest.mark.parametrize(
    ("stated", "said"),
    [
        ({"value": 1}, "sources.0: “x” has no uncertainty"),
        ({"standard": 1}, "sources.0.value: is missing"),
        ({"value": 1, "half_width": 1}, "sources.0.distribution: is missing"),
        ({"value": 1, "expanded": 1}, "sources.0.coverage_factor: is missing"),
        ({"value": 1, "standard": 1, "half_width": 1}, "standard and half_width. Keep one"),
        ({"value": 1, "readings": [1, 2]}, "sources.0.value: does not go with readings"),
        ({"value": 1, "standard": 1, "time": 2}, "sources.0.time: does not go with standard"),
        ({"value": 1, "standard": -1}, "sources.0.standard: must be at least 0"),
        ({"value": 1, "standard": 1, "degrees_of_freedom": 0}, "sources.0.degrees_of_freedom"),
        ({"value": math.nan, "standard": 1}, "sources.0.value"),
        ({"readings": [1]}, "sources.0.readings: has 1 entries, and needs at least 2"),
        ({"counts": -1}, "sources.0.counts"),
        ({"counts": 5, "time": 0}, "sources.0.time: must be more than 0"),
        ({"value": 1, "standard": 1, "sensitivity": 2}, "sources.0.sensitivity: comes from the equation"),
        ({"value": 1, "standard": 1, "sensitivity": 0}, "sources.0.sensitivity: “x” is listed only"),
    ],
)
def test_refusals_name_the_place(stated, said):
    assert said in refusal("x", {"name": "x", **stated})


def test_problems_of_all_sources_come_together():
    said = refusal("x", source("x", 1, 1), {"name": "y"}, source("x", 2, 1))
    assert "sources.1: " in said
    assert "sources.2.name: " in said


def test_two_hundred_sources_and_no_more():
    sources = [source(f"x{n}", 1, 0.5) for n in range(201)]
    model = "+".join(each["name"] for each in sources[:200])
    assert budget(model, *sources[:200]).standard == pytest.approx(0.5 * math.sqrt(200))
    assert "sources: has 201 entries; the limit is 200" in refusal(model, *sources)


def test_doubtful_sources_raise_warnings():
    assert levels(budget("x", {"name": "x", "counts": 19})) == {"few_counts": "warning"}
    assert levels(budget("x", {"name": "x", "counts": 20})) == {}
    same = {"name": "x", "readings": [0.1, 0.1, 0.1]}
    assert levels(budget("x + y", same, source("y", 1, 1))) == {"source_without_scatter": "warning"}


def test_a_source_that_the_equation_leaves_out():
    output = budget("x", source("x", 1, 0.1), source("y", 1, 5))
    assert (output.standard, output.sources[1].counted) == (0.1, False)
    assert levels(output) == {"unused_source": "warning"}
    assert levels(budget("x", source("x", 1, 0.1), source("Oven time", 1, 5, sensitivity=0))) == {}
