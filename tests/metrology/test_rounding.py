from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncalc.metrology import rounding


@pytest.mark.parametrize(
    ("value", "expanded", "text"),
    [
        (693.1, 11.8, "693 ± 12"),
        (12345, 1234, "12300 ± 1200"),
        (10, 2.3326, "10.0 ± 2.3"),
        (54.32, 9.96, "54 ± 10"),
        (1.2345, 0.0995, "1.23 ± 0.10"),
        (1234, 99.5, "1230 ± 100"),
        (9.996, 0.12, "10.00 ± 0.12"),
        (2.675, 0.125, "2.68 ± 0.13"),
        (-2.675, 0.125, "-2.68 ± 0.13"),
        (1, 0.1 * 1.15, "1.00 ± 0.12"),
        (-0.001, 2.3, "0.0 ± 2.3"),
        (3, 250, "0 ± 250"),
        (1e-6, 2.34e-8, "0.000001000 ± 0.000000023"),
        (1e9, 2.34e7, "1000000000 ± 23000000"),
        (1.234e-7, 2.34e-8, "1.23e-7 ± 2.3e-8"),
        (1.234e12, 2.34e11, "1.23e12 ± 2.3e11"),
        (0, 0.0234, "0.000 ± 0.023"),
        (0.1 + 0.2, 0, "0.3"),
    ],
)
def test_plus_minus(value, expanded, text):
    assert rounding.plus_minus(value, expanded) == text


@given(st.floats(1e-6, 1e9), st.floats(1e-4, 10))
def test_two_digits_of_uncertainty_and_the_value_to_the_same_place(value, share):
    shown, uncertainty = map(Decimal, rounding.plus_minus(value, value * share).split(" ± "))
    unit = Decimal(10) ** (uncertainty.adjusted() - 1)
    assert shown % unit == uncertainty % unit == 0
    assert abs(shown - Decimal(value)) <= unit * Decimal("0.500001")
    assert abs(uncertainty - Decimal(value * share)) <= unit * Decimal("0.500001")


@pytest.mark.parametrize(
    ("value", "text"), [(23.326, "23.3"), (0.1707, "0.17"), (0.996, "1.0"), (0, "0.0"), (-5.05, "-5.1")]
)
def test_percent(value, text):
    assert rounding.percent(value) == text


def test_span():
    assert rounding.span(7.667, 12.333, 2.33, "mg/L") == "7.7 to 12.3 mg/L"
    assert rounding.span(7.667, None, 2.33, "mg/L") == "7.7 mg/L or more"


def test_plain():
    assert [rounding.plain(value) for value in (1200.0, 0.1 * 3, -0.0)] == ["1200", "0.3", "0"]
