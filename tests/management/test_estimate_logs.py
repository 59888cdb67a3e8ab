import json
import re
import statistics

import pytest

from tests.support import LAB_FILES, assert_expected, needs_lab_files, run_uncalc

RESULTS = [90 + n * 7 % 19 for n in range(25)]
LOG = "\n".join(
    [
        "Analyte,Matrix,Method,Type,Date,Gefunden,True",
        *(f"Cu,Water,AAS,KP,{n % 12 + 1}/1/{2000 + n},{result},100" for n, result in enumerate(RESULTS)),
        "Zn,Water,AAS,KP,1/1/2024,99,100",
    ]
)
ANSWERS = ("--column", "result=Gefunden", "--code", "KP=lcs")


def estimate(tmp_path, *arguments):
    return run_uncalc("estimate", "-", "--json", *arguments, stdin=LOG, data=tmp_path)


@pytest.mark.parametrize(
    ("arguments", "used"),
    [
        ((), RESULTS),
        (("--latest", "--date-order", "month-first"), RESULTS[5:]),
        (("--from", "2010-01-01", "--to", "2019-12-31", "--date-order", "day-first"), RESULTS[10:20]),
    ],
)
def test_a_log_with_its_questions_answered(tmp_path, arguments, used):
    done = estimate(tmp_path, *ANSWERS, *arguments)
    (output,) = json.loads(done.stdout)
    assert (output["analyte"], output["standard"]) == ("Cu", pytest.approx(statistics.stdev(used)))
    assert "26 rows: 26 used, 0 repeated, 0 left out, 0 not QC." in done.stderr
    assert "Too little data for Zn in Water by AAS" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [((), "--column"), (ANSWERS[:2], '--code "KP=KIND"'), ((*ANSWERS, "--latest"), "--date-order")],
)
def test_each_question_names_its_flag(tmp_path, arguments, said):
    done = estimate(tmp_path, *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr


@needs_lab_files
@pytest.mark.parametrize("folder", ["equis", "lims-csv"])
def test_real_exports(tmp_path, folder):
    done = run_uncalc("estimate", *sorted((LAB_FILES / folder).iterdir()), "--json", data=tmp_path)
    outputs = {(o["analyte"], o["matrix"], o["technology"]): o for o in json.loads(done.stdout)}
    fields = [f for f in json.loads((LAB_FILES / "expected.json").read_text()) if f["folder"] == folder]
    assert fields
    for field in fields:
        assert_expected(outputs[field["analyte"], field["matrix"], field["technology"]], field["expected"])


@needs_lab_files
@pytest.mark.parametrize(("folder", "rows"), [("equis-three-file", 495), ("lims-xls", 237)])
def test_real_exports_given_twice_add_nothing(tmp_path, folder, rows):
    files = sorted((LAB_FILES / folder).iterdir())
    once, twice = (
        [
            int(n)
            for n in re.findall(r"\d+", run_uncalc("estimate", *given, data=tmp_path).stderr.splitlines()[0])
        ]
        for given in (files, files * 2)
    )
    assert (once[0], sum(once[1:]), sum(twice[1:])) == (rows, rows, 2 * rows)
    assert twice[1] == once[1] > 0


def test_many_fields_come_out_in_order_from_several_cores(tmp_path):
    rows = [
        f"A{field:03},Water,AAS,LCS,2025-01-{day + 1:02},{100 + (field + 1) * (day - 3) / 100:.2f},100"
        for field in range(220)
        for day in range(7 if field != 150 else 2)
    ]
    log = "\n".join(["Analyte,Matrix,Method,Type,Date,Result,True", *rows])
    done = run_uncalc("estimate", "-", "--json", "--report", "bias-inclusive", stdin=log, data=tmp_path)
    outputs = json.loads(done.stdout)
    expected = [(field + 1) / 100 * statistics.stdev(range(7)) for field in range(220) if field != 150]
    assert [output["standard"] for output in outputs] == pytest.approx(expected)
    assert {output["reported"]["figure"] for output in outputs} == {"bias_inclusive"}
    assert "Too little data for A150" in done.stderr
