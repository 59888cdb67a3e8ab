"""The figure does not depend on how the same data are delivered."""

import datetime as dt
import random
import statistics
from decimal import Decimal

import pytest

from tests.log_figures import REPLACE, fields_imported, fields_read, fields_stored, nested, recoveries
from tests.qc_log_support import as_csv
from uncalc.services.imports import importing, undo

KINDS = {"CCV": "ICS", "ICV": "ICV", "LCS": "LCS", "MS": "MIS"}
POWERS = {"mg/L": 0, "ug/l": 3, "ng/mL": 3, "g/L": -3, "NG/L": 6}


def laboratory(rng, analyte="Copper", matrix="Water", clean="Reagent water", units="mg/L", hour=9):
    """Coarse results on few days, so that many agree by chance."""
    timed, named = rng.choice([(True, True), (True, False), (False, True)])
    rows = []
    for n in range(14):
        for code in KINDS:
            when = dt.datetime(2025, 3, 1 + n // 2, hour, 1 + 10 * (n % 2))
            parent = Decimal(rng.randrange(1, 9)) / 10 if code == "MS" else 0
            rows.append(
                {
                    "analyte": analyte,
                    "matrix": matrix if code == "MS" else clean,
                    "technology": "ICP",
                    "qc_type": code,
                    "date": f"{when:%Y-%m-%d %H:%M}" if timed else f"{when:%Y-%m-%d}",
                    "result": parent + Decimal(rng.randrange(96, 104)) / 50,
                    "reference": Decimal(2),
                    "parent": parent or "",
                    "units": units,
                    "sample_id": f"{matrix}-{code}-{n}" if named else code,
                }
            )
    return rows


def in_other_units(rng, rows):
    for row in rows:
        units = rng.choice(list(POWERS))
        figures = {
            k: f"{row[k].scaleb(POWERS[units]):f}" for k in ("result", "reference", "parent") if row[k]
        }
        yield row | figures | {"units": units}


def shuffled(rng, rows):
    return rng.sample(list(rows), len(rows))


def split(rng, rows):
    rows, (a, b) = shuffled(rng, rows), sorted(rng.sample(range(1, len(rows)), 2))
    return [rows[:a], rows[a:b], rows[b:]]


def soil(rng):
    rows = laboratory(rng, matrix="Soil", clean=rng.choice(["Soil", "SQ"]), units="mg/kg", hour=14)
    return [row for row in rows if row["qc_type"] in ("LCS", "MS")]


def with_dates_only(rows):
    return [row | {"date": row["date"][:10]} for row in rows]


def sludge(rng):
    rows = laboratory(rng, matrix="Sludge", clean="Sludge", hour=14)
    return rows + [row | {"qc_type": "CRM", "parent": ""} for row in rows[:8]]


DELIVERIES = {
    "other units": lambda rng, rows: [list(in_other_units(rng, rows))],
    "another order": lambda rng, rows: [shuffled(rng, rows)],
    "split": split,
    "twice": lambda rng, rows: [rows, list(in_other_units(rng, shuffled(rng, rows)))],
    "overlapping": lambda rng, rows: [rows[:40], rows[16:], *split(rng, rows)],
    "again without times": lambda rng, rows: shuffled(rng, [rows, with_dates_only(rows)]),
    "beside soil": lambda rng, rows: split(rng, rows + soil(rng)),
    "beside sludge": lambda rng, rows: shuffled(rng, [rows, sludge(rng)]),
    "beside zinc": lambda rng, rows: split(rng, rows + laboratory(rng, analyte="Zinc")),
    "corrected": lambda rng, rows: [
        [r | {"result": r["result"] * rng.choice([1, 1, 10])} for r in rows],
        rows,
    ],
}


@pytest.mark.parametrize("delivery", DELIVERIES)
@pytest.mark.parametrize("seed", range(6))
def test_the_same_data_give_the_same_figure(analyst, delivery, seed):
    rng = random.Random(seed)
    rows = laboratory(rng)
    files = [(f"{n}.csv", as_csv(part)) for n, part in enumerate(DELIVERIES[delivery](rng, rows))]
    expected = {
        kind: sorted(float(50 * (r["result"] - (r["parent"] or 0))) for r in rows if r["qc_type"] == code)
        for code, kind in KINDS.items()
    }
    for fields in (fields_read(files), fields_imported(analyst, files)):
        field = fields["Copper", "Water"]
        assert {kind: pytest.approx(sorted(recoveries(field, kind))) for kind in field.series} == expected
        assert nested(field)["series"]["MIS"]["sd"] == pytest.approx(statistics.stdev(expected["MIS"]))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "parts", [[(0, 30), (30, 60)], [(0, 60), (0, 60)], [(0, 25), (0, 60)], [(0, 40), (20, 60), (0, 40)]]
)
def test_results_with_neither_date_nor_id_are_known_by_their_order(analyst, seed, parts):
    rng = random.Random(seed)
    found = [rng.randrange(95, 106) for _ in range(60)]
    rows = [
        {
            "analyte": "Copper",
            "matrix": "Water",
            "qc_type": "LCS",
            "result": each,
            "reference": 100,
            "sample_id": "LCS",
        }
        for each in found
    ]
    files = [(f"{n}.csv", as_csv(rows[start:stop])) for n, (start, stop) in enumerate(parts)]
    for fields in (fields_read(files), fields_imported(analyst, files)):
        assert sorted(recoveries(fields["Copper", "Water"], "LCS")) == sorted(found)


@pytest.mark.parametrize("seed", range(6))
def test_undoing_any_imports_leaves_what_the_others_give(analyst, seed):
    rng = random.Random(seed)
    rows = [row | {"sample_id": f"S{n}"} for n, row in enumerate(laboratory(rng))]
    files = {}
    for n in range(5):
        rows = [row | {"result": row["result"] + Decimal(rng.random() < 0.2) / 1000} for row in rows]
        file = (f"{n}.csv", as_csv(rng.sample(rows, 40)))
        files[importing.import_files(analyst, [file], REPLACE).pk] = file
    for pk in rng.sample(list(files), 4):
        undo.undo(analyst, pk, "Wrong file")
        del files[pk]
        stored, read = (each["Copper", "Water"] for each in (fields_stored(), fields_read(files.values())))
        for kind in KINDS.values():
            assert sorted(recoveries(stored, kind)) == pytest.approx(sorted(recoveries(read, kind)))
