"""LibreOffice recomputes workbooks whose stored values were removed."""

import copy
import io
import random
import subprocess

import openpyxl
import pytest

from tests.support import example, example_names, program
from uncalc.metrology.evaluation import evaluate
from uncalc.reports.workbooks import render_workbook
from uncalc.reports.workbooks.sheet import WorkbookContent

COMPONENTS = ("IME", "SPE", "PME", "MIE", "SCE", "SLE", "SSE")
CELLS = {
    "standard": "Components!B18",
    "degrees_of_freedom": "Components!B19",
    "coverage_factor": "Components!B20",
    "expanded": "Components!B21",
    "bias": "Components!B23",
    "reported.expanded": "Components!B36",
    **{
        f"bias_inclusive.{key}": f"Components!B{row}"
        for key, row in {"days": 29, "recovery": 30, "sd": 31, "expanded": 33, "sop_holds": 35}.items()
    },
    "bias_inclusive.result.low": "Result!D12",
    "bias_inclusive.result.high": "Result!E12",
    **{f"components.{name}.standard": f"Components!F{row}" for row, name in enumerate(COMPONENTS, 8)},
    **{f"components.{name}.recovery": f"Components!G{row}" for row, name in enumerate(COMPONENTS[:4], 8)},
    **{
        f"{interval}.{part}": f"Result!{column}{row}"
        for row, interval in enumerate(("result", "corrected", "predicted"), 9)
        for column, part in zip("BCDE", ("value", "expanded", "low", "high"), strict=True)
    },
}
EXAMPLES = [name for name in example_names() if example(name)["input"]["method"] == "nested"]
COPPER = example("nested-copper")["input"]
SEVEN = [1.0, -2.0, 4.0, 0.5, -3.0, 2.0, 6.0]
PAIRS = [[10.0, 12.0], [8.0, 5.0], [20.0, 23.0], [4.0, 4.0], [9.0, 14.0], [7.0, 6.0], [30.0, 21.0]]
EVERY_FORM = {
    "method": "nested",
    "confidence": 97.5,
    "result": 693,
    "units": "µg/kg",
    "series": {
        "ICS": {"limits": [96.0, 103.0], "n": 30},
        "ICV": {"sd": 1.5, "bias": -1.0, "n": 12},
        "LCS": {"recoveries": [100 + each for each in SEVEN]},
        "MIS": {"measured": [9.1, 10.4, 8.2, 9.9, 11.0, 8.8, 9.5], "reference": 10.0},
        "FSR": {"pairs": PAIRS},
        "CLS": {"deviations": [-40.0, 3.0, 75.0, -12.0, 30.0, 8.0, 55.0]},
        "SFS": {"measured": [4.0, 19.0, 7.0, 33.0, 12.0, 2.0, 9.0]},
    },
}


def nested(series, **more):
    return {"method": "nested", "result": 4.2, "series": series, **more}


def at_random(seed):
    """Any series may be absent, short or out of order."""
    rng = random.Random(seed)

    def results(centre):
        sd = rng.uniform(1, 15)
        return [round(rng.gauss(centre, sd), 1) for _ in range(rng.choice([0, 1, 2, 3, 6, 7, 20, 25]))]

    series = {name: {"recoveries": results(rng.uniform(70, 120))} for name in ("ICS", "ICV", "LCS", "MIS")}
    series[rng.choice(["LCS", "MIS"])] = {"deviations": [each * rng.uniform(0.3, 4) for each in SEVEN]}
    series["FDS"] = {"pairs": [[each, round(each * rng.uniform(0.6, 1.5), 1)] for each in results(90)]}
    series |= {"CLS": {"deviations": results(0)}, "SFS": {"measured": results(60)}}
    return nested(
        series,
        result=round(10 ** rng.uniform(-4, 6), 6),
        confidence=rng.choice([50, 80, 95, 99.73, 99.99]),
        report=["sop", "bias_inclusive"][seed % 2],
        duplicate_statistic=rng.choice(["spreadsheet", "pooled"]),
    )


DOCUMENTS = {
    **{name: example(name)["input"] for name in EXAMPLES},
    **{f"random-{seed}": at_random(seed) for seed in range(10)},
    "every-form": EVERY_FORM,
    "no-ics": nested(
        {"ICV": {"sd": 2, "bias": 3, "n": 9}, "MIS": {"sd": 5, "n": 8}, "FDS": {"sd": 9, "n": 8}}
    ),
    "no-scatter": nested({"LCS": {"measured": [0.3] * 7, "reference": 0.1}, "FDS": {"pairs": [[0, 0]] * 7}}),
    "zeros": nested(
        {"MIS": {"sd": 3, "n": 7}, "FDS": {"deviations": [0]}, "CLS": {"sd": 0, "n": 9}}, result=0
    ),
    "tie": nested({"LCS": {"sd": 5, "n": 8}, "MIS": {"sd": 5, "n": 30}, "ICS": {"sd": 1, "n": 0}}, result=-2),
    "unbounded": nested(
        {"MIS": {"sd": 45, "bias": -20, "n": 7}, "FDS": {"pairs": [*PAIRS, [5, -1]]}}, units="%"
    ),
    "lopsided-and-open": nested({"MIS": {"sd": 30, "bias": -50, "n": 9}}, report="bias_inclusive"),
    "carry": nested({"MIS": {"sd": 4.76, "n": 20}}, result=100),
}


def changed(document, change):
    document = copy.deepcopy(document)
    change(document, document["series"])
    return document


def _copper_edits(document, series):
    document.update(confidence=99, result=250, units="ng/L")
    series["MIS"]["deviations"][0] = 45.0
    series["LCS"]["deviations"].append(-8.0)
    del series["ICS"]["deviations"][6:]


def _form_edits(document, series):
    document["duplicate_statistic"] = "pooled"
    series["ICS"]["limits"][1] = 112.0
    series["MIS"] = {"measured": [*series["MIS"]["measured"], 23.0], "reference": [10.0] * 7 + [20.0]}
    series["FSR"]["pairs"].append([3.0, 9.0])


# The workbook of one document, cells typed into it, and the document that it should then agree with.
EDITS = {
    "copper": (
        COPPER,
        {"Components!B5": 99, "Result!B5": 250, "Result!B6": "ng/L", "Data!E21": 45, "Data!D41": -8}
        | {f"Data!B{row}": None for row in range(27, 41)},
        changed(COPPER, _copper_edits),
    ),
    "forms": (
        EVERY_FORM,
        {"Data!B5": "Pooled", "Data!C23": 112, "Data!G28": 23, "Data!H28": 20, "Data!J28": 3, "Data!K28": 9},
        changed(EVERY_FORM, _form_edits),
    ),
    "bias-inclusive": (
        nested({"MIS": {"deviations": SEVEN}}),
        {
            "Components!B6": "Bias-inclusive",
            "Components!B27": 4,
            "Components!A43": "Sieving",
            "Components!B43": 3,
        },
        nested(
            {"MIS": {"deviations": SEVEN, "days": 4}},
            report="bias_inclusive",
            other=[{"name": "Sieving", "standard": 3}],
        ),
    ),
    "new-series": (
        nested({"LCS": {"deviations": SEVEN}}),
        {f"Data!E{row}": 2 * each for row, each in enumerate(SEVEN, 21)},
        nested({"LCS": {"deviations": SEVEN}, "MIS": {"deviations": [2 * each for each in SEVEN]}}),
    ),
}
SPOILED = {
    "text": {"Data!F22": "<0.5"},
    "half-a-pair": {"Data!J28": 3},
    "true-of-zero": {"Data!H21": 0},
    "past-the-formulas": {"Data!F900": 97},
    "limits-reversed": {"Data!C22": 120},
    "no-recovery": {"Data!E23": -100},
    "too-few": {"Data!F21": None, "Data!G21": None, "Data!H21": None},
    "confidence": {"Components!B5": 0.95},
}


def workbook(document):
    return render_workbook([WorkbookContent("A test", "Draft", evaluate(document))])


def values(file):
    book = openpyxl.load_workbook(file, data_only=True)
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
    return {
        f"{cell.parent.title}!{cell.coordinate}": cell.value for cell in cells if cell.value not in (None, "")
    }


def differences(found, expected, rel=1e-8):
    def same(a, b):
        numbers = all(isinstance(each, int | float) for each in (a, b))
        return a == pytest.approx(b, rel=rel, abs=1e-10) if numbers else a == b

    pairs = {place: (found.get(place), expected.get(place)) for place in {*found, *expected}}
    return {place: pair for place, pair in pairs.items() if not same(*pair)}


@pytest.fixture(scope="module")
def recomputed(tmp_path_factory):
    office, folder = program("soffice", "libreoffice"), tmp_path_factory.mktemp("workbooks")
    cases = {
        **{name: (document, {}) for name, document in DOCUMENTS.items()},
        **{f"edited-{name}": (document, typed) for name, (document, typed, _) in EDITS.items()},
        **{f"spoiled-{name}": (EVERY_FORM, typed) for name, typed in SPOILED.items()},
    }
    for name, (document, typed) in cases.items():
        # openpyxl saves formulas without their values, so LibreOffice has none to reuse.
        book = openpyxl.load_workbook(io.BytesIO(workbook(document)))
        for place, value in typed.items():
            sheet, cell = place.split("!")
            book[sheet][cell] = value
        book.save(folder / f"{name}.xlsx")
    assert CELLS["expanded"] not in values(folder / "nested-copper.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=600)
    return {name: values(folder / "out" / f"{name}.xlsx") for name in cases}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_formulas_give_the_examples_expected_figures(recomputed, name):
    expected = {path: value for path, value in example(name)["expected"].items() if path in CELLS}
    assert len(expected) > 2
    found = {path: recomputed[name][CELLS[path]] for path in expected}
    assert differences(found, {path: "–" if v is None else v for path, v in expected.items()}, 1e-6) == {}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_stored_value_is_what_its_formula_gives(recomputed, name):
    assert differences(recomputed[name], values(io.BytesIO(workbook(DOCUMENTS[name])))) == {}


@pytest.mark.parametrize("name", EDITS)
def test_the_figures_follow_changed_added_and_cleared_cells(recomputed, name):
    def results(cells):
        return {place: value for place, value in cells.items() if not place.startswith("Data")}

    before, after = (results(values(io.BytesIO(workbook(EDITS[name][index])))) for index in (0, 2))
    assert before[CELLS["expanded"]] != pytest.approx(after[CELLS["expanded"]])
    assert differences(results(recomputed[f"edited-{name}"]), after) == {}


@pytest.mark.parametrize("name", SPOILED)
def test_a_bad_entry_gives_a_reason_and_no_figure(recomputed, name):
    cells = recomputed[f"spoiled-{name}"]
    assert cells["Result!A4"].startswith("No estimate: ")
    assert {cells[place] for place in CELLS.values()} == {"–"}
    assert not [value for value in cells.values() if str(value).startswith("#")]
