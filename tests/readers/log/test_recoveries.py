import pytest

from tests.readers.files import log_of, own_log, own_row, records


@pytest.mark.parametrize(
    ("row", "recovery", "note"),
    [
        (own_row("LCS", 9.5, 10, 3), 95, ""),
        (own_row("MS", 12.5, 10, 3), 95, ""),
        (own_row("MS", 9.5, 10, "<0.5"), 95, ""),
        (own_row("MS", 9.5, 10, recovery=90), 90, "missing"),
        (own_row("LCS", 9.5, 10, recovery=100), 95, ""),
        (own_row("LCS", 9.5, 10, recovery=101), 101, "differs"),
        (own_row("LCS", 97, 30, units="%"), 97, "taken as its recovery"),
        (own_row("LCS", 99.8, 99.5, units="%"), 100 * 99.8 / 99.5, ""),
        (own_row("LCS", "97%", 30), 97, ""),
        (own_row("LCS", "9500 ug/L", "10 ppm"), 95, ""),
        (own_row("LCS", "9.5 J", 10), 95, "qualified"),
        (own_row("LCS", 0, 10), 0, ""),
        (own_row("MS", 97, 100, 12, units="%"), 97, ""),
        (own_row("LCS", 3.8, 4, units="%"), 95, ""),
        (own_row("MS", 49.5, 10, 40), 95, ""),
    ],
)
def test_recovery(row, recovery, note):
    (record,) = records(own_log(row))
    assert (record.recovery, record.left_out) == (pytest.approx(recovery), "")
    assert note in record.note and bool(note) == bool(record.note)


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (own_row("MS", 50, 10, 40.1), "4 times"),
        (own_row("MS", 9.5, 10), "parent"),
        (own_row("LCS", "<0.5", 10), "counts as a failure"),
        (own_row("LCS", "ND", 10, recovery=0), "counts as a failure"),
        (own_row("MS", "", recovery=0), "counts as a failure"),
        (own_row("MS", "ND", 10), "counts as a failure"),
        (own_row("MS", "ND", 0), "no true value"),
        (own_row("LCS", "0.5 R", 10), "rejected"),
        (own_row("MS", 12, 10, "AQL"), "parent is above the range"),
        (own_row("LCS", "9 mg/kg", 10), "units"),
        (own_row("LCS", ">20", 10), "above the range"),
        (own_row("LCS", 9.5, 0), "no true value"),
        (own_row("LCS", "NA", 10), "no result"),
        (own_row("LCS", 9.5, 10, analyte=""), "no analyte"),
        (own_row("", 9.5, 10), "no type code"),
        (own_row("DUP", 1.5, "", "ND"), "not detected"),
    ],
)
def test_left_out(row, reason):
    log = own_log(row)
    assert log.counts == (0, 0, 1, 0)
    assert reason in log.reasons()[0].text


@pytest.mark.parametrize(
    ("cells", "expected"),
    [([0.98, 1.02, 0.01], [98, 102, 1]), ([98, 102, 1], [98, 102, 1]), (["98%", "99%", 1], [98, 99, 1])],
)
def test_fractions_are_decided_for_the_column(cells, expected):
    log = own_log(*(own_row("LCS", "", recovery=cell) for cell in cells))
    assert [record.recovery for record in records(log)] == expected


def test_a_lone_failed_spike_is_no_fraction():
    assert records(own_log(own_row("LCS", 0.1, 10, recovery=1)))[0].recovery == pytest.approx(1)


def test_units_are_converted_or_refused():
    log = log_of(
        ["Analyte,QC type,Result (mg/L),Spike,Spike units", "Cu,LCS,0.95,1000,ug/L", "Cu,LCS,1,1,mg/kg"]
    )
    first, second = records(log)
    assert (first.recovery, first.reference, first.units) == (pytest.approx(95), 1, "mg/L")
    assert "units" in second.left_out


def test_a_flag_makes_a_non_detect():
    (record,) = records(log_of(["Analyte,QC type,Result,Qualifier", "Cu,MB,0.5,U"]))
    assert (record.kind, record.result, record.non_detect) == ("blank", None, True)


def test_surrogates_are_left_out_unless_mapped():
    lines = [
        "Analyte,Matrix,Method,Sample type,Result,Spike,Recovery,Units",
        *(f"Toluene-d8,Soil,8260,SMPL,{value},30,{value},%" for value in (96, 104)),
        "Benzene,Soil,8260,LCS,9,10,90,ug/L",
    ]
    log = log_of(lines)
    assert log.counts == (1, 0, 2, 0)
    mapped = records(log_of(lines, surrogates=[each.model_dump() for each in log.surrogates]))
    assert [(r.kind, r.recovery, r.surrogate) for r in mapped[:2]] == [("MIS", 96, True), ("MIS", 104, True)]


def test_a_true_value_that_includes_the_parent_is_not_taken_for_the_spike():
    parents = (1.5, 4, 7.25)
    expected = [own_row("MS", parent + 9.8, parent + 10, parent) for parent in parents]
    assert [(each.reference, each.recovery) for each in records(own_log(*expected))] == [
        (10, pytest.approx(98))
    ] * 3
    checked = [own_row("MS", parent + 9.8, parent + 10, parent, recovery=98) for parent in parents]
    assert [(each.left_out, each.recovery) for each in records(own_log(*checked))] == [
        ("", pytest.approx(98))
    ] * 3
    # Spikes that were chosen to suit their samples.
    suited = [own_row("MS", 2.9 * parent, 2 * parent, parent) for parent in parents]
    assert [each.left_out for each in records(own_log(*suited))] == [""] * 3
