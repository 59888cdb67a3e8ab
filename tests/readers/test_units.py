import pytest

from uncalc.readers.units import factor, spelling


@pytest.mark.parametrize("text", ["ug/l", "UG/L", "µg/L", "μg / l", "mcg/L", "µg L⁻¹", "ug per litre"])
def test_spellings(text):
    assert spelling(text) == "µg/L"


@pytest.mark.parametrize(
    ("given", "wanted", "expected"),
    [
        ("mg/L", "ug/l", 1000),
        ("ng/mL", "µg/L", 1),
        ("µg/g", "MG/KG", 1),
        ("ppb", "ppm", 0.001),
        ("NTU", "ntu", 1),
    ],
)
def test_factors(given, wanted, expected):
    assert factor(given, wanted) == pytest.approx(expected)


@pytest.mark.parametrize("other", ["mg/kg", "mmol/L", "ppm", "mg/L as N", "NTU", ""])
def test_what_cannot_be_converted(other):
    assert factor("mg/L", other) is None
