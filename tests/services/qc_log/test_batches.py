import datetime as dt

import numpy as np
import pytest

from tests.bench_support import STEADY, found, icp, imported, material, series
from tests.qc_log_support import controls, row, spikes
from uncalc.errors import InputError
from uncalc.models.log import QCResult
from uncalc.services.control import limits
from uncalc.services.qc_log.batches.documents import Batch, BatchAnalyte, Cell, QCSample
from uncalc.services.qc_log.batches.entering import check_batch, save_batch
from uncalc.services.qc_log.batches.usual import starting_batch


def one(kind="LCS", code="LCS", matrix="Reagent water", *, date="2025-06-01", name="", **cell):
    sample = QCSample(kind=kind, code=code, matrix=matrix, cells=[Cell(**{"units": "mg/L", **cell})])
    return Batch(
        test_method="ICP", date=date, name=name, analytes=[BatchAnalyte(name="Copper")], samples=[sample]
    )


def said(batch):
    answer = check_batch(batch).cells[0][0]
    return answer.state, answer.text


def columns():
    return [(each.code, each.cells[0].reference) for each in starting_batch(icp()).batch.samples]


def test_the_grid_has_the_usual_samples_with_their_true_values(analyst):
    rows = controls(STEADY) + [row("CCV", n, level, level) for n in range(7) for level in (10, 0.1)]
    rows += [row("MS", n, 2, 1 + n / 100, 1) for n in range(7)] + [
        row("MSD", 6, 2.1, 1.06, 1, matrix="Wastewater")
    ]
    imported(analyst, [*rows, row("ICV", 0, 5, 5), row("PT", 6, 3, 3.3)])
    assert columns() == [("LCS", "2"), ("CCV 1", "0.1"), ("CCV 2", "10"), ("MS", ""), ("MSD", "1.06")]
    start = starting_batch(icp())
    assert [each.shares_parent for each in start.batch.samples] == [False] * 4 + [True]
    assert [(each.code, each.cells[0].reference) for each in start.other_samples] == [
        ("PT", ""),
        ("ICV", "5"),
    ]


def test_a_new_lot_takes_over_from_the_last_batchs_true_value(analyst):
    imported(analyst, controls(STEADY))
    material(analyst, "LCS", ("Copper", "2500", "µg/L"), lot="B", first_day=dt.date(2025, 5, 1))
    assert columns() == [("LCS", "")]
    assert said(one()) == ("", "2.5 mg/L")
    assert said(one(result="2.5")) == ("in", "100.0 %")
    assert said(one(result="2450", units="")) == ("in", "98.0 %")
    assert said(one(result="2", reference="2")) == ("in", "100.0 % ≠")


@pytest.mark.parametrize(
    ("cell", "expected", "recovery"),
    [
        ({"result": "2100 µg/L"}, ("in", "105.0 %"), 105),
        ({"result": "2,1"}, ("in", "105.0 %"), 105),
        ({"result": "2.1 J"}, ("in", "105.0 %"), 105),
        ({"result": "2.4"}, ("out", "120.0 %"), 120),
        ({"result": "<0.1"}, ("out", "ND"), None),
        ({"result": "120", "reference": "", "units": "% recovery"}, ("out", "120.0 %"), 120),
    ],
)
def test_what_the_cell_says_is_what_the_log_says_afterwards(analyst, cell, expected, recovery):
    imported(analyst, controls(STEADY))
    batch = one(**{"reference": "2", **cell})
    assert said(batch) == expected
    save_batch(analyst, batch)
    assert QCResult.objects.latest("pk").recovery == pytest.approx(recovery)
    assert len(found()) == (expected[0] == "out")


def test_a_full_grid_is_judged_as_the_log_then_judges_it(analyst, qa_manager):
    rng, names = np.random.default_rng(3), [f"Analyte {n}" for n in range(30)]
    rows = []
    for name in names:
        rows += controls(rng.normal(100, 2, 15).round(1), analyte=name) + spikes(
            rng.normal(95, 5, 9).round(), analyte=name
        )
        rows += [row("DUP", n, round(rng.normal(10, 0.3), 2), "", 10, analyte=name) for n in range(15)]
    imported(analyst, rows)
    limits.set_from_baseline(qa_manager, series()[:10], limits.Baseline(), limits.Scope(), "Validation")
    batch = starting_batch(icp()).batch
    for sample in batch.samples:
        for cell in sample.cells:
            centre, sd, cell.parent = {"LCS": (2, 0.15, ""), "MS": (1.45, 0.2, "0.5"), "DUP": (10, 1, "10")}[
                sample.code
            ]
            cell.result = f"{rng.normal(centre, sd):.2f}"
    flagged = {
        (analyte.name, sample.code)
        for sample, answers in zip(batch.samples, check_batch(batch).cells, strict=True)
        for analyte, answer in zip(batch.analytes, answers, strict=True)
        if answer.state == "out"
    }
    save_batch(analyst, batch)
    assert {
        (each.analyte.name, each.result.code) for each in found() if str(each.day) == batch.date
    } == flagged
    assert 15 < len(flagged) < 60


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (one(result="1,234", reference="2"), "Copper, LCS: .1,234. could be"),
        (one(result="2 mg/kg", reference="2"), "Copper, LCS: "),
        (one(result=">5", reference="2"), "above the range"),
        (one("MIS", "MS", result="2", reference="1"), "Give the unspiked result"),
        (one("MIS", "MS", parent="2", reference="1"), "this one is empty"),
        (one(result="2", date="2099-01-01"), "in the future"),
        (one(result="2", date=""), "Give the date"),
        (one(), "no results"),
    ],
)
def test_a_batch_with_a_problem_is_not_saved(analyst, batch, message):
    with pytest.raises(InputError, match=message):
        save_batch(analyst, batch)
    assert not QCResult.objects.exists()


def test_a_second_batch_of_a_day_needs_a_name_and_then_counts_though_it_is_equal(analyst):
    save_batch(analyst, one(result="2", reference="2"))
    with pytest.raises(InputError, match="give it a name"):
        save_batch(analyst, one(result="2.1", reference="2"))
    save_batch(analyst, one(result="2", reference="2", name="Second"))
    assert series()[0].values.tolist() == [100, 100]


def test_a_spike_and_its_duplicate_share_one_unspiked_result(analyst):
    batch = one("MIS", "MS", "Wastewater", result="1.4", reference="1", parent="0.5")
    batch.samples.append(one("MIS", "MSD", "Wastewater", result="1.4", reference="1").samples[0])
    batch.samples[1].shares_parent = True
    save_batch(analyst, batch)
    assert series("MIS")[0].values.tolist() == pytest.approx([90, 90])


@pytest.mark.parametrize("code", ["ICS", "SD", "N", "ICSA", "LCS-RE", "=1+1", "Blank"])
def test_the_kind_is_the_one_chosen_whatever_the_heading(analyst, code):
    save_batch(analyst, one("ICV", code, result="2.1", reference="2"))
    assert series("ICV")[0].used.tolist() == [True]


def test_an_in_house_control_is_judged_by_its_result(analyst):
    material(analyst, "LCS", ("Copper", "", "mg/L", "", "", "9", "11"))
    assert [said(one(result=result))[0] for result in ("10.9", "11.1")] == ["in", "out"]


def test_a_decimal_comma_elsewhere_settles_commas_and_leaves_points_alone(db):
    batch = one(result="2,5", reference="2")
    batch.samples += [
        one("ICV", f"ICV {n}", result=text, reference="2").samples[0]
        for n, text in enumerate(["1,980", "1.980"])
    ]
    assert [answers[0].text for answers in check_batch(batch).cells] == ["125.0 %", "99.0 %", "99.0 %"]
