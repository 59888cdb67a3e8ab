import pytest

from uncalc.quantities.units import factor, has_true_zero, is_unit, per, spelling, why_not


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


@pytest.mark.parametrize(
    ("given", "wanted", "expected"),
    [
        ("MBq/L", "mBq/L", 1e9),
        ("mbq/l", "Bq/L", 1e-3),
        ("kBq/m3", "Bq/L", 1),
        ("MPa", "mPa", 1e9),
        ("CFU/mL", "cfu/100mL", 100),
        ("MPN/100 mL", "MPN per 100 ml", 1),
        ("g/100g", "mg/kg", 1e4),
        ("%", "mg/kg", 1e4),
        ("ppm", "µg/kg", 1000),
        ("umhos/cm", "mS/m", 0.1),
        ("Mg/L", "MG/L", 1),
        ("mg/kg-dry", "ug/Kg dry wt", 1000),
        ("mg N/L", "ug/L as N", 1000),
        ("mg/filter", "ug/Filter", 1000),
        ("mM", "umol/L", 1000),
        ("mg m-3", "µg/m³", 1000),
        ("s.u.", "pH Units", 1),
        ("ppt", "PPT", 1),
        ("G_P_100G", "MG_P_KG", 1e4),
    ],
)
def test_units_of_one_kind_convert(given, wanted, expected):
    assert factor(given, wanted) == pytest.approx(expected)
    assert factor(wanted, given) == pytest.approx(1 / expected)


@pytest.mark.parametrize(
    ("given", "wanted", "reason"),
    [
        ("ppt", "ng/L", "parts per thousand"),
        ("ppt", "ppb", "parts per thousand"),
        ("mg/kg", "mg/L", "per mass"),
        ("mg/kg dry", "mg/kg wet", "basis"),
        ("MBQ/L", "mBq/L", "not a known unit"),
        ("CFU/mL", "MPN/mL", "different things"),
        ("°C", "°F", "different things"),
        ("mM", "mm", "different things"),
    ],
)
def test_a_refusal_has_its_reason(given, wanted, reason):
    assert factor(given, wanted, in_water=True) is None
    assert reason in why_not(given, wanted)


def test_parts_per_million_are_per_volume_only_in_water():
    assert factor("ppb", "mg/L", in_water=True) == pytest.approx(0.001)
    assert factor("ppm", "mg/m3", in_water=True) is None
    assert [per(text) for text in ("µg/g", "CFU/100 mL", "ppm")] == ["mass", "volume", ""]


@pytest.mark.parametrize("text", ["Mg", "MS", "T", "dissolved", "Cu/Zn", "mm/dd/yyyy", "n/a", ""])
def test_what_is_no_unit(text):
    assert not is_unit(text)


def test_scales_with_no_true_zero():
    for units, analyte in [("SU", ""), ("deg C", ""), ("mV", ""), ("log10 CFU/g", ""), ("", "pH (field)")]:
        assert not has_true_zero(units, analyte)
    for units, analyte in [("mg/L", "Phosphorus"), ("", "Phenol"), ("NTU", ""), ("mg/L", "pH 4 extract")]:
        assert has_true_zero(units, analyte)


@pytest.mark.parametrize(
    ("units", "analyte", "expected"),
    [
        ("ppb", "delta-BHC", True),
        ("", "δ-BHC", True),
        ("%", "Delta-9-THC", True),
        ("", "Alkalinity to pH 4.5", True),
        ("", "TPH", True),
        ("", "δ¹³C", False),
        ("", "delta 18O", False),
        ("‰", "Delta N-15", False),
        ("", "Paste pH", False),
        ("", "Hydrogen ion (pH)", False),
        ("", "Calcite saturation index", False),
    ],
)
def test_a_name_tells_the_scale_only_where_it_is_plain(units, analyte, expected):
    assert has_true_zero(units, analyte) == expected
