import pytest

from uncalc.quantities import Quantity, QuantityError

parse = Quantity.parse


@pytest.mark.parametrize("flag", ["U", "UN", "UD", "U*", "UW", "U1", "uj", "JU", "B, U", "<", "Not Detected"])
def test_the_u_family_is_not_detected(flag):
    found = parse("2", qualifier=flag)
    assert (found.value, found.non_detect, found.bound) == (None, True, 2)


@pytest.mark.parametrize("flag", ["J", "JD", "JN", "J1", "J+", "E", "DNQ", "B", "D H"])
def test_an_estimate_keeps_its_figure_with_a_caution(flag):
    found = parse("2", qualifier=flag)
    assert found.value == 2 and found.caution


@pytest.mark.parametrize("flag", ["", "=", "D", "NA"])
def test_flags_with_no_bearing(flag):
    assert parse("2", qualifier=flag) == Quantity(2, qualifier=flag)


def test_a_rejected_result_has_no_figure():
    assert parse(2, qualifier="R").why_no_value == "The result was rejected."


@pytest.mark.parametrize("flag", ["X", "K", "R4", "see note", "Unverified", "J, ZZ"])
def test_an_unknown_qualifier_stops_the_figure(flag):
    with pytest.raises(QuantityError, match="is not known"):
        parse("2", qualifier=flag)


def test_a_person_can_explain_a_qualifier():
    assert parse("2", qualifier="k", answers={"K": "non_detect"}).non_detect


@pytest.mark.parametrize(
    ("cell", "value", "bound", "side"),
    [
        ("1300 ug/L", 1.3, None, ""),
        ("0.5 J", 0.5, None, ""),
        ("0.5 mg/L J", 0.5, None, ""),
        ("1.2E-3", 0.0012, None, ""),
        ("<0,002", None, 0.002, "<"),
        ("< 5 µg/L", None, 0.005, "<"),
        ("BQL (0.096)", None, 0.096, "<"),
        ("0.5U", None, 0.5, "<"),
        ("ND", None, None, "<"),
        (">2419.6", None, 2419.6, ">"),
        ("TNTC", None, None, ">"),
        ("AQL", None, None, ">"),
        ("N/A", None, None, ""),
    ],
)
def test_cells(cell, value, bound, side):
    found = parse(cell, units="mg/l")
    assert (found.value, found.bound, found.units) == (value, bound, "mg/L")
    assert (found.non_detect, found.above_range) == (side == "<", side == ">")


@pytest.mark.parametrize("cell", ["abc", "5 bananas", "1,234", "(5)", "5-", "1-2", "5 mg/kg", "5 %", "10²"])
def test_what_is_not_understood_is_refused(cell):
    with pytest.raises(QuantityError):
        parse(cell, units="mg/L")


@pytest.mark.parametrize("dilution", [50, "50", "50x", "1:50"])
def test_a_result_includes_its_dilution(dilution):
    found = parse("12", dilution=dilution)
    assert (found.value, found.as_measured) == (12, 0.24)


@pytest.mark.parametrize("dilution", [0, "-2", "lots", "<5"])
def test_an_unreadable_dilution_stops_the_figure(dilution):
    with pytest.raises(QuantityError, match="dilution"):
        parse("12", dilution=dilution)


def test_a_tolerance_may_be_a_percentage_or_in_other_units():
    assert [parse(text).amount_of(1000, "mg") for text in ("0.5%", "0.5", "500 µg")] == [5, 0.5, 0.5]
    for units in ("%", "°C"):
        with pytest.raises(QuantityError):
            parse("0.5%").amount_of(20, units)
