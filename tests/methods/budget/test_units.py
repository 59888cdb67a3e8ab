"""Units in an equation. Expected values are worked by hand from the units' definitions."""

import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.methods.budget.support import budget, levels, refusal, source
from tests.methods.qc_methods import assert_sound_or_refused


def sources(text):
    """`m 2 g; V 5 mL`, each uncertain by 0.1."""
    parts = [[*each.split(maxsplit=2), None] for each in text.split(";")]
    return [source(name, float(value), 0.1, units=units) for name, value, units, *_ in parts]


@pytest.mark.parametrize(
    ("model", "given", "units", "value"),
    [
        ("(a - b) / V", "a 1.2504 g; b 250.1 mg; V 0.1 L", "g/L", 10.003),
        ("c * V / m", "c 8 ug/l; V 100 mL; m 0.5 g", "mg/kg", 1.6),
        ("c * V / m", "c 8 μg L-1; V 100 cm³; m 0.5 g", "µg/100 g", 160),
        ("c * V / m", "c 8 MG/L; V 0.1 dm3; m 0.5 g", "ppm", 1600),
        ("c * V * M", "c 0.1 M; V 20 mL; M 204.2 g·mol⁻¹", "mg", 408.4),
        ("a / b", "a 5 mg; b 2 g", "%", 0.25),
        ("a / b", "a 5 µg; b 2 g", "mg/kg dw", 2.5),
        ("a - b", "a 5 mg/L as CaCO3; b 500 µg/L", "mg/L as CaCO3", 4.5),
        ("c * V / W", "c 0.02 eq/L; V 5 mL; W 50 mL", "meq/L", 2),
        ("a / b", "a 5 mg; b 2 g", None, 0.0025),
        ("c / (1 - w)", "c 4 mg/kg; w 20 %", "ppb", 5000),
        ("n / V", "n 30 CFU; V 10 mL", "CFU/100 mL", 300),
        ("r / e / V", "r 111 cpm; e 0.5 cpm/dpm; V 1 L", "pCi/L", 100),
        ("r", "r 120 dpm", "mBq", 2000),
        ("c", "c 2 % w/v", "g/L", 20),
        ("π * r²", "r 10 mm", "cm2", math.pi),
        ("√A * a^-1", "A 4 m^2; a 50 cm", None, 4),
        ("sin(a) * ln(b / c)", "a 30 °; b 1 g; c 500 mg", None, math.log(2) / 2),
        ("10^-p", "p 3 pH", None, 0.001),
        ("n * R * T / p", "n 1 mol; R 8.314 J/(mol·K); T 300 K; p 100 kPa", "L", 24.942),
        ("V * (1 + a * (T - t))", "V 100 mL; a 0.00021 1/°C; T 24 °C; t 20 °C", "mL", 100.084),
        ("T + d", "T 20 °C; d 0.5 °C", "°C", 20.5),
        ("T + d", "T 20 °C; d 500 mK", "°C", 20.5),
        ("T + d", "T 20 °C; d 0.5 K", "K", 293.65),
        ("(T + t) / 2", "T 20 °C; t 30 °C", "K", 298.15),
        ("T - t", "T 25 °C; t 20 °C", "K", 5),
        ("T", "T 68 °F", "°C", 20),
        ("T", "T 300 K", "°C", 26.85),
    ],
)
def test_units_are_converted(model, given, units, value):
    output = budget(model, *sources(given), units=units, convert_units=True)
    assert output.result.value == pytest.approx(value)
    assert output.warnings == []


@given(st.lists(st.sampled_from([("k", 1e3), ("", 1), ("m", 1e-3), ("µ", 1e-6)]), min_size=3, max_size=3))
def test_the_budget_is_the_same_in_any_units(prefixes):
    def made(prefixes):
        stated = (("a", 1.25, 0.01, "g"), ("b", 0.25, 0.02, "g"), ("V", 0.1, 0.003, "L"))
        listed = [
            source(name, value / size, standard / size, units=prefix + units)
            for (name, value, standard, units), (prefix, size) in zip(stated, prefixes, strict=True)
        ]
        output = budget("(a - b) / V", *listed, units="mg/L", convert_units=True, monte_carlo={"trials": 200})
        return output.result.value, output.standard, output.monte_carlo.high

    assert made(prefixes) == pytest.approx(made([("", 1)] * 3))
    assert made(prefixes)[:2] == pytest.approx((10_000, math.hypot(100, 200, 300)))


@pytest.mark.parametrize(
    ("model", "given", "units", "said"),
    [
        ("a + b", "a 1 g; b 1 mL", "g", "character 3 (“a ▸+ b”): The two sides have unlike units: g and mL"),
        ("a - 0.2", "a 1 g", "g", "Make the number a source"),
        ("a / b", "a 1 mg; b 1 L", "mg/kg", "units: cannot be mg/kg: the equation gives mg/L"),
        ("a", "a 1 g", None, "units: are missing"),
        ("ln(a)", "a 1 g", None, "ln takes a pure number"),
        ("a^b", "a 1 g; b 2", "g", "exact power"),
        ("2^a", "a 1 g", None, "must be a pure number"),
        ("a", "a 1 blorp", "g", "sources.0.units: cannot be converted: “blorp”"),
        ("a", "a 1 ppt", "%", "trillion"),
        ("a", "a 1 dB", None, "logarithmic"),
        ("a", "a 1 g", "mg/kg soil", "units: cannot be converted: “soil”"),
        ("a + b", "a 1 mg/L as N; b 1 mg/L as NO3", "mg/L", "unlike units"),
        ("a", "a 1 9**9**9", None, "not a known unit"),
        ("a * T", "a 0.1 1/K; T 20 °C", None, "Give it in K"),
        ("T - t", "T 25 °C; t 293 K", "°C", "different scales"),
        ("T + t", "T 25 °C; t 1 °C", "K", "a temperature or a difference"),
        ("T - t", "T 300 K; t 293 K", "°C", "a temperature or a difference"),
    ],
)
def test_units_that_do_not_agree_are_refused_at_their_place(model, given, units, said):
    assert said in refusal(model, *sources(given), units=units, convert_units=True)


@pytest.mark.parametrize(
    ("model", "given", "units", "warned"),
    [
        ("c * V / m / 1000", "c 8 µg/L; V 100 mL; m 0.5 g", "mg/kg", True),
        ("a / b * 100", "a 1 g; b 2 g", "%", True),
        ("c * 100 / (100 - w)", "c 4 mg/kg; w 20 %", "mg/kg", True),
        ("a * 10³", "a 1 g", "mg", True),
        ("r / 2.22", "r 100 dpm", "pCi", True),
        ("π * d² / 4", "d 10 mm", "cm2", False),
        ("c * 100", "c 4 mg/L", "mg/L", False),
    ],
)
def test_a_factor_left_in_the_equation_is_a_warning(model, given, units, warned):
    assert (
        "converted_twice" in levels(budget(model, *sources(given), units=units, convert_units=True))
    ) == warned


def test_sources_without_units_are_not_taken_for_a_bare_ratio():
    output = budget("x", source("x", 12, 1), units="mg/kg", convert_units=True)
    assert (output.result.value, levels(output)) == (12, {"nothing_to_convert": "note"})


@pytest.mark.parametrize(
    ("model", "given", "warned"),
    [
        ("a - b", "a 1 g; b 1 mg", True),
        ("a + 1 - abs(b)", "a 1 g; b 1 mg", True),
        ("c * V - c * W", "c 1 mg/L; V 2 L; W 1 mL", True),
        ("a - b", "a 1 mBq; b 1 MBq", True),
        ("a - b", "a 1 °C; b 1 K", True),
        ("a - b", "a 1 peaks; b 1 blanks", True),
        ("a - b", "a 1 mg/kg dry; b 1 mg/kg wet", True),
        ("a - b", "a 1 ug/l; b 1 µg/L", False),
        ("a - b", "a 1 mL; b 1 cm3", False),
        ("a - b / 1000", "a 1 g; b 1 mg", False),
        ("a + b", "a 1 g; b 1", False),
        ("m - c * V", "m 9 mg; c 1 mg/L; V 2 L", False),
    ],
)
def test_labels_that_differ_in_a_sum_are_a_warning(model, given, warned):
    assert (levels(budget(model, *sources(given))).get("unlike_units") == "warning") == warned


@pytest.mark.parametrize(("sensitivity", "warned"), [(1, True), (0, False)])
def test_a_temperature_is_no_factor(sensitivity, warned):
    output = budget(
        None, *sources("V 100 mL"), source("T", 20, 1, units="°C", sensitivity=sensitivity), result=5
    )
    assert ("not_a_ratio_scale" in levels(output)) == warned


_UNITS = st.lists(st.sampled_from([*"gL/()2-%° ·", "m", "10", "°C", "K", "^9", "k"]), max_size=5).map("".join)


@given(
    st.sampled_from(["a", "a - b", "a * b", "a^b", "a / 0", "(a + b) / 2"]),
    _UNITS,
    _UNITS | st.text(max_size=5),
    _UNITS,
)
def test_any_units_give_a_figure_or_a_refusal(model, first, second, units):
    listed = [source("a", 3, 0.1, units=first), source("b", 2, 0, units=second)]
    assert_sound_or_refused(
        {"method": "budget", "model": model, "sources": listed, "units": units, "convert_units": True}
    )


def test_pint_is_loaded_only_to_convert():
    code = (
        "import sys, uncalc; uncalc.evaluate({'method': 'budget', 'model': 'a + a', 'sources': "
        "[{'name': 'a', 'value': 1, 'standard': 1, 'units': 'g'}]}); sys.exit('pint' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
