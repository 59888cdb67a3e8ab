import pytest

from tests.readers.files import log_of, records

HEADER = "Sample,Type,Date collected,Analyte,Result,Units,Spike,LOQ"


def test_the_parent_is_the_sample_of_that_name_on_that_visit():
    spring = [HEADER, "Weir,SMPL,2024-04-01,Cu,2,mg/L,,", "Weir,SMPL,2024-05-01,Cu,3000,ug/L,,"]
    spring += ["Weir,SMPL,2024-05-01,Zn,7,mg/L,,", "weir MS,MS1,2024-05-01,Cu,12.5,mg/L,10,"]
    summer = [HEADER, "Weir,SMPL,2024-08-01,Cu,ND,mg/L,,", "Weir,MS1,2024-08-01,Cu,9,mg/L,10,"]
    assert [record.recovery for record in records(log_of(spring, summer))] == pytest.approx([95, 90])


@pytest.mark.parametrize(
    "samples",
    [
        ["Weir,SMPL,,Cu,2,mg/L,,", "Weir,SMPL,,Cu,3,mg/L,,"],
        ["Weir,SMPL,2024-01-01,Cu,2,mg/L,,"],
        ["Dam,SMPL,,Cu,2,,,"],
    ],
)
def test_a_parent_is_never_guessed(samples):
    (record,) = records(log_of([HEADER, *samples, "Weir,MS,2024-05-01,Cu,12,mg/L,10,"]))
    assert "parent" in record.left_out


def test_field_duplicates_are_offered_and_confirmed():
    lines = [HEADER, "Weir,N,,Cu,2,mg/L,,1", "Weir (Dup),N,,Cu,2.2,mg/L,,1"]
    lines += ["Weir,N,,Zn,0.9,mg/L,,1", "Weir (Dup),N,,Zn,1.1,mg/L,,1"]
    log = log_of(lines)
    assert log.counts == (0, 0, 0, 4)
    (pair,) = log.field_duplicates
    copper, zinc = records(log_of(lines, field_duplicates=[pair.model_dump() | {"kind": "CLS"}]))
    assert (copper.kind, copper.result, copper.parent, copper.left_out) == ("CLS", 2.2, 2, "")
    assert "quantitation limit" in zinc.left_out
