import json
import math

import pytest
from GTC import reporting, type_a, ureal

from tests.support import ROOT
from uncalc.metrology.evaluation import evaluate

R3, R6 = math.sqrt(3), math.sqrt(6)


def started(slug):
    starter = json.loads((ROOT / "uncalc" / "starters" / f"budget-{slug}.json").read_text(encoding="utf-8"))
    assert set(starter) == {"title", "source", "note", "names", "input"}
    assert all(source["origin"] and source["type"] for source in starter["input"]["sources"])
    return evaluate(starter["input"]).output


def assert_same(output, expected):
    assert (output.result.value, output.standard) == pytest.approx((expected.x, expected.u), rel=1e-9)


def test_acid_digestion_has_every_line_of_appendix_b():
    output = started("acid-digestion")
    printed = (
        "5 .05 A n, 996 10 A n, 30 4 B u, 24 2 B r, 1 1 B t, 30 2 B t, 18 2 B r, 664 7 A n, 1 .001 A n, "
        "2 .002 A n, 99 1 B t, .5 .005 A n, 995 10 B r, 95 5 B u, 4.75 .25 B r, 10 1 B t, 69.5 .5 B r, "
        "10 3 B t, 30.5 1.5 B r, 10 1 B t, 36.5 .5 B r, 96 2 B t, 99.5 .5 B t, 100 3 A n"
    )
    divisors = {"n": 3, "t": R6, "r": R3, "u": math.sqrt(2)}
    for line, row in zip(output.sources, printed.split(", "), strict=True):
        value, half_width, evaluated, shape = row.split()
        assert (line.value, line.type) == (float(value), evaluated)
        assert line.standard == pytest.approx(float(half_width) / divisors[shape])
    counted = 0.002 / 3 / 2, 1 / R6 / 99, 0.005 / 3 / 0.5, 10 / R3 / 995, 2 / R6 / 96, 0.5 / R6 / 99.5, 0.01
    assert output.standard == pytest.approx(50 * math.hypot(*counted))


def test_lead_in_soil():
    output = started("lead-in-soil")
    assert (output.result.value, output.standard) == pytest.approx((1.696085381, 0.06119240241))
    assert output.result.text == "1.70 ± 0.12 mg/kg"


def test_pesticides():
    line = type_a.line_fit([2.5, 5, 10, 20, 40], [9915, 25274, 46199, 147461, 292304])
    extract = line.x_from_y([97185, 105872, 121314, 135771, 135170])
    volumes = ureal(1, 0.01 / R3) * ureal(1, 0.01 / R3) / ureal(1000, 0.5 / R3)
    expected = 1000 * extract * volumes * ureal(1, 0.0444, 4) * ureal(1, 0.0088, 7)
    output = started("pesticides-gc-ms")
    assert_same(output, expected)
    assert output.degrees_of_freedom == pytest.approx(expected.df)
    assert output.coverage_factor == pytest.approx(reporting.k_factor(math.floor(expected.df)))


def test_radiochemical_counting():
    net = ureal(50, math.sqrt(3000) / 60) - ureal(2, math.sqrt(1200) / 600)
    factors = ureal(0.6, 0.03) * ureal(0.85, 0.02) * ureal(0.98, 0.005 / R3) * ureal(1, 0.005 / R6)
    assert_same(started("radiochemical-counting"), net / (factors * ureal(0.99, 0.002 / R3) * 2.22))
