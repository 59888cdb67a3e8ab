import csv
import io
import json
import statistics

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from tests.support import LAB_FILES, ROOT, needs_lab_files, run_uncalc

LAYOUTS = ROOT / "tests" / "layouts"
CASES = json.loads((LAYOUTS / "expected.json").read_text(encoding="utf-8"))
KINDS = {"CRM": "reference_material", "duplicate": "lab_duplicate"}
# All that a person must say. The other cases need nothing.
MATERIALS = {
    "wide_named_standards.csv": "Loam-4,CRM,,,",
    "instrument_no_true_value.csv": "Control,LCS,Sr 407.771,2,mg/L",
    "no_header_row.csv": "CCV,ICS,Phosphate,0.8,mg P/L",
    "analyte_in_header_stack.txt": "Level 3,ICS,Fluoride,15,mg/L",
}


def convert(*arguments):
    out, err = io.StringIO(), io.StringIO()
    call_command("convert", *map(str, arguments), stdout=out, stderr=err)
    return list(csv.DictReader(io.StringIO(out.getvalue()))), err.getvalue()


def materials(folder, *rows):
    (folder / "materials.csv").write_text("\n".join(["material,qc_type,analyte,value,units", *rows]))
    return ["--materials", folder / "materials.csv"]


def chosen(rows, **cells):
    return [row for row in rows if not row["left_out"] and all(row[key] == cells[key] for key in cells)]


def figures(rows, column="result"):
    return [float(row[column]) for row in rows]


@pytest.mark.parametrize("name", [name for name in CASES if name != "anova_table_ms.xlsx"])
def test_each_shape_gives_its_figures(name, tmp_path):
    case = CASES[name]
    flags = materials(tmp_path, MATERIALS[name]) if name in MATERIALS else []
    rows, account = convert(*(LAYOUTS / each for each in [name, *case.get("give_with", [])]), *flags)
    assert "To settle it" not in account
    for series in case["series"]:
        more = {key: series[key] for key in ("matrix", "material") if key in series}
        found = chosen(
            rows, analyte=series["analyte"], qc_type=KINDS.get(series["type"], series["type"]), **more
        )
        if series["type"] == "duplicate":
            sign = -1 if "result minus" in series["note"] else 1
            pairs = zip(figures(found, "parent"), figures(found), strict=True)
            values = [sign * 200 * (first - second) / (first + second) for first, second in pairs]
        elif series["bias"] is None:
            assert statistics.mean(figures(found)) == pytest.approx(series["mean"], abs=1e-4)
            values = [100 * value / statistics.mean(figures(found)) for value in figures(found)]
        else:
            values = [recovery - 100 for recovery in figures(found, "recovery")]
        assert (len(values), statistics.stdev(values)) == (series["n"], pytest.approx(series["sd"], abs=1e-4))
        assert series["bias"] is None or statistics.mean(values) == pytest.approx(series["bias"], abs=1e-4)
    blanks = chosen(rows, qc_type="blank")
    if "non_detect_blanks" in case:
        assert [row["non_detect"] for row in blanks] == ["true"] * case["non_detect_blanks"]
    if "blanks_with_a_reading" in case:
        assert len(blanks) == 16 and not any(row["result"] for row in blanks)


@pytest.mark.parametrize("command", ["convert", "estimate"])
def test_an_analysis_of_variance_is_no_qc(command):
    with pytest.raises(CommandError, match="No column was found"):
        call_command(command, str(LAYOUTS / "anova_table_ms.xlsx"))


@pytest.mark.parametrize(
    "name", ["wide_two_header_rows.xlsx", "other_sheet_stray_cell.xlsx", "esdat_flat.csv"]
)
def test_estimate_reads_the_same_shapes(name):
    call_command(
        "estimate", str(LAYOUTS / name), "--json", stdout=(out := io.StringIO()), stderr=io.StringIO()
    )
    found = {each["analyte"]: each["series"]["LCS"] for each in json.loads(out.getvalue())}
    for series in CASES[name]["series"]:
        assert found[series["analyte"]]["sd"] == pytest.approx(series["sd"], abs=1e-4)


@pytest.mark.parametrize("headings", ["Run,LCS (%),MS (%)", "Sample,LCS result,Site samples (mg/L)"])
def test_a_sheet_is_not_reshaped_and_counts_once(headings, tmp_path):
    rows = [f"Run {letter},{n},{n + 1}" for n, letter in enumerate("abcdefgh")]
    (tmp_path / "sheet.csv").write_text("\n".join([headings, *rows[:4], headings, *rows[4:]]))
    call_command(
        "estimate", str(tmp_path / "sheet.csv"), "--json", stdout=(out := io.StringIO()), stderr=io.StringIO()
    )
    assert [each["series"]["LCS"]["n"] for each in json.loads(out.getvalue())] == [8]


def test_it_needs_no_database_and_reads_its_own_output(tmp_path):
    pair = [LAYOUTS / "esdat_pair.Chemistry.csv", LAYOUTS / "esdat_pair.Sample.csv"]
    first = run_uncalc("convert", *pair, data=tmp_path / "data")
    assert (first.returncode, (tmp_path / "data").exists()) == (0, False)
    assert "Each result was joined to its sample" in first.stderr
    (tmp_path / "own.csv").write_text(first.stdout, encoding="utf-8")
    kept = ("analyte", "qc_type", "date", "result", "parent", "recovery", "non_detect")
    before, after = (
        [[row[key] for key in kept] for row in rows]
        for rows in (convert(*pair)[0], convert(tmp_path / "own.csv")[0])
    )
    assert before == after


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["wide_named_standards.csv"], 'Is it a QC material.*--code "Loam-4=KIND"'),
        (["esdat_pair.Chemistry.csv"], "Give its Sample file"),
        (["esdat_pair.Sample.csv"], "Give its Chemistry file"),
        (["esdat_flat.csv", "--sheet", "QC"], 'No file has a worksheet named "QC"'),
        (["esdat_flat.csv", "--column", "result=Found"], 'No file has a column headed "Found"'),
        (["esdat_flat.csv", "--layout", LAYOUTS / "esdat_flat.csv"], "not a layout file"),
    ],
)
def test_what_is_missing_is_named(arguments, said):
    with pytest.raises(CommandError, match=said):
        convert(LAYOUTS / arguments[0], *arguments[1:])


def test_answers_are_saved_as_a_layout_that_fits_a_file_with_one_analyte_more(tmp_path):
    saved, original = tmp_path / "layout.json", LAYOUTS / "wide_named_standards.csv"
    convert(original, "--code", "Loam-4=reference_material", "--fill", "matrix=Soil", "--save-layout", saved)
    header, *lines = original.read_text().splitlines()
    (tmp_path / "next.csv").write_text(
        "\n".join(["Run 12", f"{header},Pb", *(f"{line},7.5" for line in lines)])
    )
    rows = convert(tmp_path / "next.csv", "--layout", saved)[0]
    assert figures(chosen(rows, analyte="Pb", matrix="Soil", material="Loam-4")) == [7.5] * 10


def test_a_saved_layout_serves_estimate_too(tmp_path):
    saved, log, results = tmp_path / "layout.json", tmp_path / "log.csv", [96, 97, 99, 100, 101, 103, 104]
    log.write_text("Analyte,Type,Zahl,True\n" + "".join(f"Lead,K7,{each},100\n" for each in results))
    convert(log, "--column", "result=Zahl", "--code", "K7=LCS", "--save-layout", saved)
    out = io.StringIO()
    call_command("estimate", str(log), "--layout", str(saved), "--json", stdout=out, stderr=io.StringIO())
    assert json.loads(out.getvalue())[0]["standard"] == pytest.approx(statistics.stdev(results))


def test_text_is_never_a_formula_and_open_dates_are_passed_on(tmp_path):
    (tmp_path / "log.csv").write_text("Analyte,Type,Date,Result,True\n=1+1,LCS,03/04/2025,-0.5,10\n")
    [row], account = convert(tmp_path / "log.csv")
    assert (row["analyte"], row["date"], row["result"]) == ("'=1+1", "03/04/2025", "-0.5")
    assert "the file's own order" in account
    assert convert(tmp_path / "log.csv", "--date-order", "day-first")[0][0]["date"] == "2025-04-03"


@needs_lab_files
@pytest.mark.parametrize(
    ("name", "material", "cells", "expected"),
    [
        ("ion-chromatograph.txt", "", {"material": "Standard 1"}, (3, 5.2024, 0.0724)),
        ("discrete-analyser.csv", "", {"qc_type": "ICS"}, (7, 0.4618, 0.0125)),
        ("carbon-analyser.txt", "Chk_Std_50C_2N,ICS,NPOC,50,mg/L", {"reference": "50"}, (7, 47.3057, 1.1546)),
        ("control-history.csv", "", {"material": "IRM001A"}, (918, 27.2891, 0.6631)),
        ("control-history.csv", "", {"material": "IRM001B"}, (2454, 19.9012, 0.3463)),
        ("crosstab.csv", "", {"analyte": "pH Value", "qc_type": "LCS"}, (2, 99.9, 0.1414)),
    ],
)
def test_real_files(name, material, cells, expected, tmp_path):
    rows = convert(LAB_FILES / "other" / name, *(materials(tmp_path, material) if material else []))[0]
    values = figures(chosen(rows, **cells))
    assert (len(values), statistics.mean(values), statistics.stdev(values)) == pytest.approx(
        expected, abs=1e-4
    )


@needs_lab_files
def test_a_real_standard_known_only_by_its_name(tmp_path):
    path = LAB_FILES / "other" / "geochemistry.xlsx"
    sheet = openpyxl.load_workbook(path, read_only=True).active
    runs = [(row[0], row[9]) for row in sheet.iter_rows(values_only=True) if row[1] == "Till-1"]
    assert statistics.mean(copper for _, copper in runs) == pytest.approx(46.0159, abs=1e-4)
    # Seven of the 182 rows come twice, with the same time to the second and the same copper.
    rows = convert(path, *materials(tmp_path, "Till-1,CRM,,,"))[0]
    found = figures(chosen(rows, analyte="Cu", qc_type="reference_material"))
    assert (len(runs), len(found), sorted(found)) == (182, 175, sorted(copper for _, copper in set(runs)))


@needs_lab_files
def test_a_real_esdat_delivery_has_no_reading_for_a_non_detect():
    chemistry, samples = sorted((LAB_FILES / "other").glob("esdat.*"))
    with chemistry.open(encoding="latin-1") as results, samples.open(encoding="latin-1") as listed:
        types = {row["SampleCode"]: row["Sample_Type"] for row in csv.DictReader(listed)}
        marked = [types[row["SampleCode"]] for row in csv.DictReader(results) if row["Prefix"] == "<"]
    found = [row for row in convert(chemistry, samples)[0] if row["non_detect"]]
    assert (len(marked), len(found)) == (39, sum(kind not in ("Normal", "NCP") for kind in marked))
    assert not any(row["result"] for row in found)
