"""From file to figure: what must not move an estimate, by any method that the log can feed."""

import random

import pytest
from pytest import approx

from tests.qc_log_support import as_csv, field, row
from uncalc.metrology.evaluation import apply
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import get_detail
from uncalc.services.imports import importing
from uncalc.services.standalone.estimate import EstimateOptions, read_fields
from uncalc.worksheets.from_log.drafter import drafters
from uncalc.worksheets.log_selection import DraftOptions

pytestmark = [pytest.mark.parametrize("method", drafters()), pytest.mark.parametrize("seed", range(4))]


def laboratory(seed, matrix="Wastewater", **names):
    """A year of every kind of QC, with a change of lot and some failed spikes."""
    chance, rows = random.Random(seed), []

    def add(code, true, sd, count, parent=0.0, own=False):
        bias = chance.gauss(0, sd)
        for day in chance.sample(range(300), count):
            lot = true * (1.04 if day > 200 else 1)
            result = round(parent + lot * (1 + chance.gauss(bias, sd) / 100), 5)
            failed = code in ("MS", "LLQC") and chance.random() < 0.04
            where = {"matrix": matrix if own else None, "sample_id": f"{code}-{seed}-{day}", **names}
            rows.append(row(code, day, "ND" if failed else result, lot, parent or "", **where))

    add("CCV", 1, 1, 12)
    add("LCS", 2, 3, 22)
    add("LLQC", 0.05, 20, 12)
    add("MS", 1, 8, 20, 0.5, own=True)
    add("CRM", 5, 6, chance.choice([0, 4, 12]), own=True)
    add("PT", 3, 7, chance.choice([0, 9]), own=True)
    for day in range(24):
        level = chance.uniform(1, 9)
        pair = [round(level * chance.gauss(1, 0.04), 5) for _ in range(2)]
        rows.append(
            row("DUP", day, pair[0], "", pair[1], matrix=matrix, sample_id=f"D-{seed}-{day}", **names)
        )
        rows.append(row("MB", day, round(chance.gauss(0.004, 0.008), 5), sample_id=f"B-{day}", **names))
    return rows


def in_micrograms(each):
    figures = {
        key: round(1000 * each[key], 6)
        for key in ("result", "reference", "parent")
        if each[key] not in ("", "ND")
    }
    return each | figures | {"units": "ug/L"}


def figures(evaluation):
    """The reported ± of a low and a high result, in mg/L, and the warnings."""
    intervals = [apply(evaluation, value, "mg/L").reported.result.expanded for value in (0.1, 4)]
    return approx(intervals, rel=1e-7), sorted(each.code for each in evaluation.output.warnings)


def by_command(method, *files):
    options = EstimateOptions(method=method, draft=DraftOptions(whole_log=True, report="bias_inclusive"))
    reading = read_fields([(f"{at}.csv", as_csv(rows)) for at, rows in enumerate(files)], options)
    [found] = [each for each in reading.estimates({}) if each.names[:2] == ("Copper", "Wastewater")]
    return found.evaluation


def assert_same(one, other):
    (intervals, warnings), (wanted, expected) = figures(one), figures(other)
    assert (intervals.expected, warnings) == (wanted, expected)


def test_the_same_data_in_any_form_give_the_same_figure(method, seed):
    rows, chance = laboratory(seed), random.Random(seed)
    shuffled = chance.sample(rows, len(rows))
    other_matrix = [each for each in laboratory(seed + 50, "Sludge") if each["matrix"] == "Sludge"]
    for files in (
        [shuffled],
        [shuffled[:50], shuffled[50:]],
        [rows, rows],
        [list(map(in_micrograms, rows))],
        [[in_micrograms(each) if chance.random() < 0.5 else each for each in rows]],
        [rows, list(map(in_micrograms, rows))],
        [rows, other_matrix],
        [
            laboratory(seed + 50, analyte="Zinc"),
            rows,
            laboratory(seed + 60, technology="AAS", analyte="Lead"),
        ],
    ):
        assert_same(by_command(method, *files), by_command(method, rows))


def test_a_stored_draft_is_the_commands(analyst, method, seed):
    rows = laboratory(seed)
    for at, part in enumerate((rows[::2], list(map(in_micrograms, rows[1::2])), rows)):
        importing.import_files(analyst, [(f"{at}.csv", as_csv(part))])
    opened = get_detail(analyst, drafting.draft_field(analyst, field(), method=method).estimate)
    assert_same(opened.evaluation, by_command(method, rows))
    assert opened.estimate.expanded == approx(opened.evaluation.output.reported.expanded)
