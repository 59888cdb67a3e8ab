"""Other sightings of the kinds of fault in `faults/log`."""

import pytest

from tests.log_figures import group_fields
from tests.readers.files import log_of, own_log, own_row, records
from uncalc.readers.log import reasons

SAMPLES = (
    "Analyte,QC type,Analysis date,Sample name,Result,Spike added,Units,Qualifier,Test type,Batch,Dilution"
)


def in_use(log):
    return [round(each.recovery, 6) for each in records(log) if not each.left_out]


def line(code, day, name, result, spike="", flag="", run="", batch="", dilution=""):
    return f"Cu,{code},2025-01-{day:02} 09:30,{name},{result},{spike},mg/L,{flag},{run},{batch},{dilution}"


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        ([line("N", 14, "W", 2)], [100]),
        ([line("N", 2, "W", 2)], []),
        ([line("N", 2, "W", 2, batch="B1")], [100]),
        ([line("N", 2, "W", 5), line("N", 19, "W", 2), line("N", 26, "W", 7)], [100]),
        ([line("N", 17, "W", 5), line("N", 19, "W", 2)], []),
        ([line("N", 20, "W", 5, flag="R"), line("N", 21, "W", 2)], [100]),
        ([line("N", 20, "W", 5, flag="E"), line("N", 21, "W", 2, run="Dilution")], [100]),
        ([line("N", 20, "W", 5), line("N", 20, "W-RE", 2)], [100]),
        ([line("N", 20, "W", 5, dilution=1), line("N", 20, "W", 2, dilution=10)], [100]),
        ([line("N", 20, "W", 2, flag="UW")], [120]),
        ([line("N", 20, "W", ">2")], []),
        ([line("N", 20, "W", 2, flag="K")], []),
    ],
)
def test_which_sample_is_the_parent(samples, expected):
    log = log_of([SAMPLES, *samples, line("MS", 20, "W", 12, 10, batch="B1")])
    assert in_use(log) == expected
    assert log.counts.not_qc == len(samples)


def test_an_unknown_qualifier_is_asked_about_and_keeps_its_row_out_meanwhile():
    lines = [
        SAMPLES,
        line("LCS", 1, "A", 9, 10, "K"),
        line("LCS", 2, "B", 8, 10, "J; k"),
        line("LCS", 3, "C", 7, 10),
    ]
    (question,) = log_of(lines).questions
    assert (question.subject, question.blocking, in_use(log_of(lines))) == ("K", False, [70])
    assert in_use(log_of(lines, qualifiers={"K": "detected"})) == [90, 80, 70]
    assert records(log_of(lines, qualifiers={"K": "non_detect"}))[0].left_out == reasons.NOT_DETECTED


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([line("LCS", 1, "L1", 7, 10), line("LCS", 2, "L1", 9, 10, run="reanalysis")], [90]),
        ([line("LCS", 2, "L1", 9, 10, run="RE1"), line("LCS", 1, "L1", 7, 10)], [90]),
        ([line("LCS", 1, "L1", 7, 10), line("LCS", 2, "L1", 9, 10, "R", "reanalysis")], [70]),
        (
            [line("LCS", 1, "L1", 7, 10), line("LCS", 2, "L1", 8, 10), line("LCS", 3, "L1", 9, 10, run="DL")],
            [70, 90],
        ),
        ([line("LCS", 1, "L1", 7, 10), line("LCS", 2, "L2", 9, 10, run="reanalysis")], [70, 90]),
    ],
)
def test_runs_of_one_sample_count_once_in_one_file_or_several(runs, expected):
    assert in_use(log_of([SAMPLES, *runs])) == expected
    assert in_use(log_of(*([SAMPLES, run] for run in runs))) == expected


@pytest.mark.parametrize(
    ("later", "counts"),
    [
        ("9,10,mg/L,J,Yes,90", (1, 1, 0, 0)),
        ("9,10,mg/L,R,Yes,90", (0, 1, 1, 0)),
        ("9,10,mg/L,U,Yes,", (0, 1, 1, 0)),
        ("9,10,mg/L,,No,90", (0, 1, 1, 0)),
        ("9,10,mg/L,,Yes,91", (1, 1, 0, 0)),
        ("9,10,ug/L,,Yes,90", (1, 1, 0, 0)),
    ],
)
def test_what_makes_a_later_row_a_correction(later, counts):
    header, start = (
        "Analyte,QC type,Date,Sample ID,Result,True,Units,Qualifier,Reportable,Recovery",
        "Cu,LCS,2025-01-20,L7,",
    )
    log = log_of([header, start + "9,10,mg/L,,Yes,90"], [header, start + later])
    assert (log.counts, records(log)[0].file) == (counts, "2.csv")
    assert "corrects 1.csv, row 2" in log.remarks[-1]


def test_a_copy_that_says_less_does_not_lift_a_verdict():
    header, start = "Analyte,QC type,Date,Sample ID,Result,True", "Cu,LCS,2025-01-20,L7,9,10"
    for column, cell in (("Qualifier", "R"), ("Reportable", "No")):
        assert log_of([f"{header},{column}", f"{start},{cell}"], [header, start]).counts == (0, 1, 1, 0)


def test_an_expected_result_that_may_be_the_amount_is_asked_about():
    lines = ["Analyte,QC type,Result,Expected,Parent", "Cu,MS,14.9,15,5", "Cu,MS,15.2,15,5"]
    assert ([each.topic for each in log_of(lines).questions], in_use(log_of(lines))) == (
        ["spike_reference"],
        [],
    )
    assert in_use(log_of(lines, spike_reference="total")) == [99, 102]
    assert in_use(log_of(lines, spike_reference="added")) == [66, 68]


def test_a_spike_duplicate_is_no_serial_dilution():
    assert in_use(
        own_log(own_row("MS", 11, 10, 1), own_row("SD", 10.5, 10, 1), own_row("SD", "", recovery=97))
    ) == [100, 95, 97]
    assert in_use(own_log(own_row("MS", 11, 10, 1), own_row("SD", 1.02, "", 1, recovery=102))) == [100]


@pytest.mark.parametrize(
    ("columns", "cells", "limits"),
    [
        ("Acceptance limits", "85-115", (85, 115)),
        ("LCL,UCL", "9,11", (90, 110)),
        ("Recovery low,Recovery high", "0.8,1.2", (80, 120)),
        ("LCL,UCL", "0,0", (None, None)),
    ],
)
def test_acceptance_limits_are_kept_as_recoveries(columns, cells, limits):
    (row,) = records(log_of([f"Analyte,QC type,Result,True,{columns}", f"Cu,LCS,9.5,10,{cells}"]))
    assert (row.recovery_low, row.recovery_high) == limits


def test_likely_slips():
    log = own_log(
        *(own_row("LCS", n, 10) for n in (0.9, 1, 30, 31)), own_row("LCS", 9, 10, date="2162-01-01")
    )
    assert [each.places for each in log.warnings()] == [["1.csv, row 2"], ["1.csv, row 5"], ["1.csv, row 6"]]


def test_which_control_samples_and_materials_serve_which_matrix():
    rows = [
        own_row("LCS", 9.1, 10, matrix="WQ"),
        own_row("LCS", 9.2, 10, matrix="SQ", units="mg/kg"),
        own_row("LCS", 9.3, 10, matrix="Brine"),
        own_row("CCV", 9.4, 10, matrix="WQ"),
        own_row("CRM", 9.5, 10, matrix="Tissue", units="µg/g"),
        *(own_row("MS", 10 + n, 10, 1, matrix=matrix) for n, matrix in enumerate(["Water", "Brine"])),
    ]
    served = {
        field.matrix: {
            kind: field.results.result[at].tolist() for kind, at in field.series.items() if kind != "MIS"
        }
        for field in group_fields(own_log(*rows).results)
    }
    assert served == {
        "Water": {"LCS": [9.1], "ICS": [9.4]},
        "Brine": {"LCS": [9.3], "ICS": [9.4]},
        "Tissue": {"LCS": [9.2], "ICS": [9.4], "reference_material": [9.5]},
    }


def test_a_failed_spike_stays_with_its_field():
    (field,) = group_fields(own_log(own_row("MS", "<0.5", 10, "ND"), own_row("MS", 11, 10, 1)).results)
    assert (len(field.series["MIS"]), len(field.undetected["MIS"])) == (1, 1)


@pytest.mark.parametrize(("content", "expected"), [(2.1, [88]), (86, [])])
def test_the_samples_tell_whether_a_result_near_100_percent_may_be_a_content(content, expected):
    assert (
        in_use(own_log(own_row("N", content, units="%"), own_row("LCS", 88, matrix="QC", units="%")))
        == expected
    )


def test_a_heading_and_a_column_of_units_must_agree():
    log = log_of(["Analyte,QC type,Result (mg/L),True,Units", "Cu,LCS,9,10,MG/L", "Cu,LCS,8,10,ug/L"])
    assert [each.left_out for each in records(log)] == ["", reasons.OTHER_UNITS]
