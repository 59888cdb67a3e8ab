"""A box that takes an uncertainty understands a percent sign or units, or refuses them."""

import re

import pytest
from pytest import approx

from uncalc.metrology.registry import NAMES
from uncalc.worksheets.entry import Entry, series_of
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.worksheet import assess, get_worksheet

CONTROL = series_of("sd", sd=0)


def material(text, units="µg/L"):
    bias = series_of("summary", certified=1000, certified_standard=text, mean=1000, sd=0, n=9)
    return assess(
        "nordtest",
        Entry(settings={"basis": "absolute", "units": units}, series={"control": CONTROL, "bias": bias}),
    )


@pytest.mark.parametrize("text", ["5", "0.5%", "0,5 %", "0.5％", "5 ug/l", "0.005 mg/L", "5e-3mg/L"])
def test_a_percentage_or_other_units_are_converted(text):
    assert material(text).required().output.standard == approx(5)


@pytest.mark.parametrize(
    ("text", "units", "advice"),
    [
        ("5 mg/kg", "µg/L", "cannot be converted"),
        ("5 mg/L", "", "Fill in Units"),
        ("0.5%", "%", "could be in % itself"),
        ("5 apples", "µg/L", "not a number"),
    ],
)
def test_what_cannot_be_converted_is_refused(text, units, advice):
    [fault] = material(text, units).faults
    assert fault.key == "certified_standard"
    assert advice in fault.message


def test_a_percentage_in_a_column_is_of_its_own_row():
    rounds = series_of("proficiency", [(80, 80, "10%", 16), (200, 200, "8", 4)])
    entry = Entry(settings={"basis": "absolute"}, series={"control": CONTROL, "bias": rounds})
    assert assess("nordtest", entry).required().output.bias_standard == approx((2 + 4) / 2)


@pytest.mark.parametrize("method", [name for name in NAMES if name != "budget"])
@pytest.mark.parametrize("basis", ["relative", "absolute"])
def test_no_box_for_an_uncertainty_drops_a_percent_sign(method, basis):
    settings = {"basis": basis, "units": "mg/L"}
    layout = get_worksheet(method).layout(Entry(settings=settings))
    for series in layout.series.values():
        for form in series.forms:
            boxes = [box for box in (*form.columns, *form.figures) if box.kind == "number"]
            for box in boxes:
                if "%" in box.label or not re.search("uncertainty|deviation|sR|repeatab|bias", box.label):
                    continue
                texts = {each.key: "1000" for each in boxes} | {box.key: "0.5%"}
                rows = [[texts.get(each.key, "A") for each in form.columns]] if form.columns else []
                figures = {each.key: texts[each.key] for each in form.figures if each.key in texts}
                entry = Entry(settings=settings, series={series.key: series_of(form.key, rows, **figures)})
                reader = EntryReader(entry, layout)
                read = [
                    *reader.figures(series.key).values(),
                    *(v for r in reader.rows(series.key) for v in r.values),
                ]
                assert 5 in read or any("percentage" in fault.message for fault in reader.faults), box
