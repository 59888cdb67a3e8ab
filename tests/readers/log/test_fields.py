import datetime as dt

import pytest

from tests.log_figures import group_fields
from tests.readers.files import own_log, own_row
from uncalc.readers.log.fields import ResultIndex
from uncalc.readers.log.results import ResultRow, Results

ROWS = [
    own_row("LCS", 9, 10, matrix="WQ", date="2024-03-01 09:00"),
    own_row("LCS", 8, 10, matrix="SQ", date="2024-01-01", analyte="COPPER "),
    own_row("MS", 12, 10, 1, matrix="Soil", date="2024-02-01"),
    own_row("MS", 60, 10, 50, matrix="Soil", date="2024-02-01"),
    own_row("FD", 2, "", 3, matrix="Water", date="2024-02-01"),
    own_row("LCS", 7, 10, matrix="WQ", analyte="Zinc"),
]


def nested_series(field):
    results = field.results
    return {
        kind: {"pairs": [[results.parent[n], results.result[n]] for n in at]}
        if kind == "FDS"
        else {"recoveries": results.recovery[at].tolist()}
        for kind, at in field.series.items()
    }


def series_of(results, **choices):
    return {(f.analyte, f.matrix): nested_series(f) for f in group_fields(results, **choices)}


def test_clean_qc_serves_every_matrix_fresh_or_stored():
    results = own_log(*ROWS).results
    expected = {
        ("Copper", "Soil"): {"LCS": {"recoveries": [80, 90]}, "MIS": {"recoveries": [110]}},
        ("Copper", "Water"): {"LCS": {"recoveries": [80, 90]}, "FDS": {"pairs": [[3, 2]]}},
        ("Zinc", "WQ"): {"LCS": {"recoveries": [70]}},
    }
    assert series_of(results) == expected
    assert series_of(Results.from_records(map(tuple, results.records()))) == expected


@pytest.mark.parametrize(
    ("choices", "recoveries"),
    [
        ({"latest": 1}, [90]),
        ({"end": dt.date(2024, 3, 1)}, [80, 90]),
        ({"end": dt.date(2024, 2, 29)}, [80]),
        ({"start": dt.date(2024, 1, 2)}, [90]),
    ],
)
def test_choosing_results(choices, recoveries):
    assert series_of(own_log(*ROWS).results, **choices)["Copper", "Soil"]["LCS"]["recoveries"] == recoveries


def test_a_swamped_spike_can_be_put_back():
    stored = [record._replace(left_out="") for record in own_log(*ROWS).results.records()]
    assert series_of(Results.from_records(stored))["Copper", "Soil"]["MIS"]["recoveries"] == [110, 100]


def test_a_surrogate_serves_the_analytes_of_its_method():
    stored = [
        ResultRow("Benzene", "WQ", "8260", "LCS", recovery=99),
        ResultRow("Toluene-d8", "Soil", "8260", "MIS", recovery=91, surrogate=True),
    ]
    expected = {"LCS": {"recoveries": [99]}, "MIS": {"recoveries": [91]}}
    assert series_of(Results.from_records(stored)) == {("Benzene", "Soil"): expected}


def test_a_solids_control_samples_do_not_serve_water_though_both_are_in_ppm():
    spikes = [own_row("MS", 11, 10, 1, matrix=name, units="ppm") for name in ("Soil", "Groundwater")]
    sand = own_row("LCS", 8, 10, matrix="Ottawa sand", units="ppm")
    water = own_row("LCS", 9, 10, matrix="Reagent water", units="ppm")

    def controls(*rows):
        return {m: each["LCS"]["recoveries"] for (_, m), each in series_of(own_log(*rows).results).items()}

    assert controls(*spikes, sand, water) == {"Groundwater": [90], "Soil": [80]}
    assert controls(*spikes, water) == {"Groundwater": [90], "Soil": [90]}


def test_a_persons_choice_of_clean_matrix_comes_before_a_like_state():
    rows = [("MS", "Soil"), ("LCS", "Ottawa sand"), ("LCS", "Reagent water")]
    results = own_log(*(own_row(code, 9, 10, 0, matrix=name, units="ppm") for code, name in rows)).results
    soil, _, water = results.matrix.codes.tolist()
    index = ResultIndex(results, results.analyte.codes, results.matrix.codes, results.technology.codes)
    found = index.field((0, soil, 0), ("Copper", "Soil", "ICP"), clean_matrices=[water])
    assert found.series["LCS"].tolist() == [2]
