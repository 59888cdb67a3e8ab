import datetime as dt
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.log_figures import group_fields
from tests.readers.files import OWN_HEADER, log_of, own_log, own_row, records
from uncalc.errors import InputError
from uncalc.readers.log.codes import KNOWN_CONTENT
from uncalc.readers.log.equis import HEADINGS
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.template import template_csv


def test_the_template_reads():
    log = log_of(template_csv().decode("utf-8-sig").splitlines())
    assert [r.kind for r in records(log)] == ["ICS", "ICV", "blank", "LCS", "MIS", "lab_duplicate", "FDS"]
    assert (log.counts, log.questions, log.sources[0].layout) == ((7, 0, 0, 0), [], "uncalc's own layout")


def test_another_layout_with_a_title_and_notes():
    header = "Parameter;Test Method;Sample Type;QC Code;Run Date;Time;Found;True Value;% Rec;Fraction"
    row = "Na;300;Aqueous;lfb-2;25.03.2024;1405;9,5;10;95;D"
    log = log_of(["QC export", "", header, row, header, "Printed 26.03.2024", "Mean;;;;;;9,5;;;"])
    (record,) = records(log)
    assert (record.analyte, record.kind, record.recovery, record.row) == ("Na, dissolved", "LCS", 95, 4)
    assert record.analysed == dt.datetime(2024, 3, 25, 14, 5)
    assert log.counts == (1, 0, 0, 3)


def test_a_saved_mapping_is_recognised_again():
    log = log_of(["Stoff,Art,Ist,Soll", "Cu,KP,9,10"])
    (question,) = log.questions
    assert "Looked for" in question.message and question.blocking
    roles = {"analyte": "Stoff", "qc_type": "Art", "result": "Ist", "reference": "Soll"}
    saved = json.dumps(
        Mapping(columns={question.subject: roles}, codes={"KP": "LCS"}).model_dump(mode="json")
    )
    assert records(log_of(["SOLL,Ist,Art,Stoff", "10,8,kp2,Cu"], **json.loads(saved)))[0].recovery == 80


@pytest.mark.parametrize("code", ["XYZ", "ICS", "ICSAB"])
def test_codes_in_question_are_left_out_until_answered(code):
    lines = ["Analyte,Method,Type,Result,True", f"Cu,EPA 200.7,{code},9,10"]
    log = log_of(lines)
    assert (log.counts, [q.subject for q in log.questions], log.codes()[0][1]) == ((0, 0, 1, 0), [code], None)
    assert log_of(lines, codes={code: "ICS"}).counts == (1, 0, 0, 0)
    assert log_of(lines, codes={code: "ignore"}).counts == (0, 0, 0, 1)


def test_dates_and_marks_in_question():
    lines = ["Analyte;Type;Date;Result;True", "Cu;LCS;01/02/2024;1,234;2"]
    assert {question.topic for question in log_of(lines).questions} == {"date_order", "decimal_mark"}
    with pytest.raises(InputError, match=r"row 2, column D \(Result\)"):
        log_of(lines).check()
    answered = log_of(lines, date_order="day-first", decimal_mark=",")
    with_a_sibling = log_of(lines, [lines[0], "Cu;LCS;13/02/2024;1,5;2"])
    for log in (answered, with_a_sibling):
        assert (records(log)[0].result, records(log)[0].analysed) == (1.234, dt.datetime(2024, 2, 1))


def test_all_problems_at_once():
    rows = [own_row("LCS", "9..5", 10), own_row("N", "present"), own_row("LCS", 9, 10, date="soon")]
    rows.append(own_row("LCS", "9,5", 10))
    assert sorted(problem.place for problem in own_log(*rows).problems) == [
        "1.csv, row 2, column F (result)",
        "1.csv, row 4, column E (date)",
        "1.csv, row 5",
    ]
    lenient = own_log(*rows, leave_out_unreadable=True)
    assert (lenient.problems, lenient.counts) == ([], (0, 0, 3, 1))


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        (["Analyte,Type,Result,Result,True", "Cu,LCS,1,2,1"], "Two columns"),
        (["Sample,First,Second", "A,1,2"], "Looked for"),
    ],
)
def test_refusals(lines, said):
    with pytest.raises(InputError, match=said):
        log_of(lines).check()


def test_headings_that_come_again_in_another_order_are_followed():
    log = log_of(["Analyte,Type,Result,True", "Cu,LCS,1,2", "Analyte,Type,True,Result", "Cu,LCS,4,3"])
    assert [record.recovery for record in records(log)] == [50, 75]


def test_a_three_file_delivery():
    cells = {"sys_sample_code": "W1SD", "analysis_date": "03/25/2024 10:00", "cas_rn": "7440-50-8"}
    cells |= {"reportable_result": "Yes", "detect_flag": "Y", "result_value": "12.5", "qc_spike_added": "20"}
    cells |= {"qc_dup_original_conc": "3", "qc_dup_spike_added": "10", "qc_dup_spike_measured": "12.5"}
    results = [",".join(cells.get(heading, "") for heading in HEADINGS["results"])]
    samples, batches = ["LAB,W1SD,W1,WG,SD,Lab,W1"], ["W1SD,6010,03/25/2024 10:00,T,NA,initial,Analysis,7"]
    log = log_of(batches, results, samples)
    (record,) = records(log)
    assert (record.analyte, record.matrix, record.recovery, log.counts) == (
        "7440-50-8",
        "WG",
        95,
        (1, 0, 0, 2),
    )
    with pytest.raises(InputError, match="sample file"):
        log_of(results).check()


CODES = st.sampled_from(["LCS", "MS", "SD", "MB", "N", "DUP", "FD", "ICSA", "PT", "x", ""])
WORDS = st.sampled_from(["", "Cu", "a (surr)", "a-DUP", "a", "%", "mg/L", "ug/L", "WQ", "U"])
FIGURES = st.sampled_from(["", "0", "1", "-2", "1e99", "1e-300", "1,234", "ND", "97", ">1"])
DATES = st.sampled_from(["", "1/2/24", "2024-01-01 10:00"])
ANY = st.text(st.characters(exclude_categories=["C"], exclude_characters='"'), max_size=5)
ROW = st.tuples(WORDS, WORDS, WORDS, CODES, DATES, FIGURES, FIGURES, FIGURES, WORDS, WORDS, FIGURES)


@given(st.lists(ROW | st.lists(ANY | FIGURES | CODES, min_size=11, max_size=11), max_size=12), st.booleans())
def test_every_row_is_accounted_for(rows, parent_column):
    header = OWN_HEADER if parent_column else OWN_HEADER.replace("parent", "loq")
    pairs, surrogates = [{"sample": "a", "duplicate": "a-DUP"}], [{"analyte": "a (surr)", "technology": ""}]
    lines = [header.replace(",", "\t"), *map("\t".join, rows)]
    log = log_of(["sep=\t", *lines], field_duplicates=pairs, surrogates=surrogates)
    assert min(log.counts) >= 0
    assert log.counts.rows == sum(any(cell.strip() for cell in row) for row in rows)
    assert sum(tally.rows for tally in log.reasons()) == log.counts.left_out
    assert len(log.keys) == len(list(log.results.records()))
    for field in group_fields(log.results):
        spiked = [at for kind, at in field.series.items() if kind in KNOWN_CONTENT]
        assert all(np.isfinite(field.results.recovery[at]).all() for at in spiked)
