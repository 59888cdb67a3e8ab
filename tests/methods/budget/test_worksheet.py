import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.estimating import entry_of_document
from tests.methods.budget.support import correlated, source
from tests.support import assert_expected, example, example_names
from uncalc.methods.budget.calculation import monte_carlo
from uncalc.metrology.evaluation import evaluate
from uncalc.services.estimates.data_entry import feedback
from uncalc.services.estimates.starters import starters_for
from uncalc.worksheets.cleanup import tidied
from uncalc.worksheets.entry import Entry, Point, series_of
from uncalc.worksheets.worksheet import assess, get_worksheet

EVERYTHING = {
    "method": "budget",
    "model": "a * b + n",
    "coverage_factor": "student",
    "confidence": 99,
    "monte_carlo": {"trials": 1234, "seed": 10**15},
    "correlations": correlated(("a", "b", -0.25)),
    "sources": [
        source("a", 1.234, 1e-9, type="A", degrees_of_freedom=4.5, origin="Log 3", description="Purity"),
        {"name": "b", "readings": [1.001, 1.002, 1.004], "units": "g"},
        {"name": "n", "counts": 0, "time": 2.5},
        source("r", 1, 0.3, distribution="lognormal", sensitivity=0),
        {"name": "added", "calibration": {"x": [0, 1, 2], "y": [2, 3.1, 3.9], "standard_additions": True}},
        source("Oven time", 0, 1, sensitivity=0),
    ],
}


def lead():
    return entry_of_document(example("budget-lead-from-raw-data")["input"])


def faults(entry):
    return [(f.series, f.row, f.column, f.key) for f in assess("budget", entry).faults]


@pytest.mark.parametrize("name", example_names("budget-"))
def test_examples_survive_the_editor(name):
    entry = tidied(entry_of_document(example(name)["input"]))
    assert_expected(assess("budget", entry).required().output_document(), example(name)["expected"])


@pytest.mark.parametrize(
    "document", [EVERYTHING, *(each.document for each in starters_for("budget").values())]
)
def test_nothing_is_lost_on_the_way_through(document):
    assert (
        assess("budget", tidied(entry_of_document(document))).required().output == evaluate(document).output
    )


@pytest.mark.parametrize(
    ("series", "key", "text"),
    [
        ("s2", "half_width", "-1"),
        ("s2", "value", ""),
        ("s3", "name", "x"),
        ("s3", "degrees_of_freedom", "0"),
        ("s5", "coverage_factor", "0"),
        ("s5", "units", "g" * 61),
    ],
)
def test_a_fault_marks_its_figure(series, key, text):
    entry = lead()
    entry.series[series].figures[key] = text
    assert faults(entry) == [(series, None, None, key)]


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"model": "x * (V"}, "model"),
        ({"model": ""}, "result"),
        ({"result": "50"}, "result"),
        ({"trials": "200000", "seed": "1.5"}, "seed"),
        ({"trials": "many"}, "trials"),
    ],
)
def test_a_fault_marks_its_setting(settings, key):
    assert faults(lead().with_settings(settings)) == [("", None, None, key)]


def typed(form, units=None, result_units="mg/L", **figures):
    series = {"s1": series_of(form, name="x", units=units, **{"value": "1000", **figures})}
    return Entry(settings={"model": "x", "units": result_units}, series=series)


@pytest.mark.parametrize("result_units", ["", "mg/L", "%"])
@pytest.mark.parametrize(
    ("form", "figures", "expanded"),
    [
        ("tolerance", {"half_width": "0.5%"}, 10 / 3**0.5),
        ("tolerance", {"half_width": "0,5 %", "value": "-1000", "units": "mL"}, 10 / 3**0.5),
        ("tolerance", {"half_width": "500 µg", "units": "mg"}, 1 / 3**0.5),
        ("expanded", {"expanded": "0.5％", "coverage_factor": "2"}, 5),
        ("standard", {"standard": "0.5%"}, 10),
        ("standard", {"standard": "0.5", "value": "99.5%", "units": "%"}, 1),
    ],
)
def test_an_uncertainty_keeps_its_percent_sign_or_units(form, figures, expanded, result_units):
    output = assess("budget", typed(form, result_units=result_units, **figures)).required().output
    assert output.expanded == pytest.approx(expanded)


@pytest.mark.parametrize(
    ("figures", "key"),
    [
        ({"expanded": "0.5%", "value": "20", "units": "%"}, "expanded"),
        ({"expanded": "0.5 mL", "units": "g"}, "expanded"),
        ({"expanded": "0.5 mL"}, "expanded"),
        ({"expanded": "0.5%", "value": "0"}, "expanded"),
        ({"expanded": "0.5%", "units": "°C"}, "expanded"),
        ({"value": "99.5%"}, "value"),
        ({"coverage_factor": "95%"}, "coverage_factor"),
        ({"degrees_of_freedom": "25%"}, "degrees_of_freedom"),
    ],
)
def test_a_sign_or_unit_that_could_mislead_is_refused(figures, key):
    entry = typed("expanded", **{"expanded": "1", "coverage_factor": "2", **figures})
    assert faults(entry) == [("s1", None, None, key)]


def test_a_stored_budget_keeps_its_units_as_labels_and_a_new_one_converts_them():
    stored = starters_for("budget")["lead-in-soil"].entry()
    stored = stored.with_settings({"model": "x * V / m / 1000 * p * r", "conversion": ""})
    assert assess("budget", stored).required().output.result.text == "1.70 ± 0.12 mg/kg"
    converted = assess("budget", stored.with_settings(get_worksheet("budget").initial_settings)).required()
    assert "converted_twice" in [notice.code for notice in converted.output.warnings]


def test_faults_of_a_weighting_mark_their_place():
    entry = lead()
    entry.series["s1"].figures["weights"] = "1/x^2"
    assert faults(entry) == [("s1", row, 0, "") for row in (0, 5, 10)]
    entry.series["s1"].figures["weights"] = "1/s^2"
    entry.series["s1"].points[0].excluded = "Spilt"
    assert faults(entry) == [("s1", None, None, "weights")]


def test_a_source_in_the_equation_cannot_be_listed_only():
    entry = lead()
    entry.series["s5"].figures["use"] = "listed"
    assert faults(entry) == [("s5", None, None, "")]


def test_faults_of_rows():
    entry = lead()
    entry.series["correlations"] = series_of("pairs", [("p", "r", 0.5), (), ("p", "V", 2)])
    assert faults(entry) == [("correlations", 2, 2, "")]
    del entry.series["s1-sample"], entry.series["correlations"]
    assert faults(entry) == [("s1-sample", 0, None, "")]


def test_an_excluded_standard_is_on_the_record_and_off_the_line():
    entry = lead()
    entry.series["s1"].points[14].excluded = "Bubble in the sampler"
    evaluation = assess("budget", entry).required()
    assert evaluation.output.sources[0].calibration.n == 14
    assert evaluation.input.exclusions[0].values == ["20", "0.3221"]


def test_blank_sources_and_figures_of_another_form_are_ignored():
    entry = lead()
    entry.series["s9"] = series_of("calibration")
    entry.series["s2"].figures |= {"standard": "junk", "sensitivity": "3"}
    assert feedback("budget", entry)["headline"] == "1.70 ± 0.12 mg/kg at 95 %"


TEXTS = st.sampled_from(["", " ", "x", "0", "1", "2", "-1", "0.5", "1,5", "1e99", "1e-200", "1e400", "ND"])
FIGURES = ["name", "value", "standard", "half_width", "counts", "time", "sensitivity", "degrees_of_freedom"]


@given(
    st.sampled_from(
        ["tolerance", "expanded", "standard", "readings", "counts", "calibration", "additions", "other"]
    ),
    st.dictionaries(st.sampled_from(FIGURES), TEXTS, max_size=3),
    st.lists(st.lists(TEXTS, max_size=2), max_size=3),
    st.dictionaries(st.sampled_from(["model", "result", "trials", "seed"]), TEXTS, max_size=2),
)
def test_any_entry_gets_an_estimate_or_a_reason(form, figures, rows, settings):
    entry = lead().with_settings(settings)
    entered = entry.series["s1"]
    entered.form = form
    entered.figures |= {"value": "1", "standard": "1", "half_width": "1", "counts": "9", **figures}
    entered.points += [Point(cells=cells) for cells in rows]
    answer = feedback("budget", entry)
    assert bool(answer["headline"]) != bool(answer["faults"])


def test_an_empty_budget_asks_for_a_source():
    assert "Add a source" in assess("budget", Entry(settings={"result": "1"})).faults[0].message


def test_typing_runs_no_trials_and_still_checks_the_seed(monkeypatch):
    monkeypatch.setattr(monte_carlo, "simulate", lambda *arguments: pytest.fail("The trials were run."))
    entry = lead().with_settings({"trials": "1000000"})
    answer = feedback("budget", entry)
    assert answer["headline"] == "1.70 ± 0.12 mg/kg at 95 %"
    assert answer["layout"]["settings"][-1]["key"] == "seed"
    assert feedback("budget", entry.with_settings({"seed": "-1"}))["faults"][0]["key"] == "seed"
