import json

import pytest
from pypdf import PdfReader

from tests.readers.files import COPPER_ROWS, HEADER, xlsx
from tests.support import EXAMPLES, run_uncalc

COPPER = EXAMPLES / "copper.csv"


def test_the_summary_has_the_figures_of_sop_appendix_c(tmp_path):
    done = run_uncalc("estimate", COPPER, "--result", 10, "--units", "mg/L", data=tmp_path / "data")
    assert (done.returncode, done.stderr) == (0, "")
    for figure in ("23.3 %", "5.1 %", "10.0 ± 2.3 mg/L", "9.5 ± 2.2 mg/L"):
        assert figure in done.stdout
    assert not (tmp_path / "data").exists()


def test_the_report_names_the_field(tmp_path):
    text = "Copper in Wastewater by ICP\n" + COPPER.read_text()
    done = run_uncalc("estimate", "-", "--pdf", tmp_path / "out.pdf", stdin=text, data=tmp_path)
    assert done.returncode == 0, done.stderr
    first_page = PdfReader(tmp_path / "out.pdf").pages[0].extract_text()
    assert "Wastewater" in first_page and "23.3" in first_page


def test_each_worksheet_is_a_field(tmp_path):
    copper, zinc = ([[f"{name} in Water by ICP"], HEADER, *COPPER_ROWS] for name in ("Copper", "Zinc"))
    (tmp_path / "qc.xlsx").write_bytes(xlsx(copper, Zinc=zinc, Notes=[["none"]]))
    done = run_uncalc("estimate", tmp_path / "qc.xlsx", "--json", "--confidence", 99, data=tmp_path)
    outputs = json.loads(done.stdout)
    assert [(o["analyte"], o["matrix"], o["technology"]) for o in outputs] == [
        ("Copper", "Water", "ICP"),
        ("Zinc", "Water", "ICP"),
    ]
    assert outputs[0]["coverage_factor"] == pytest.approx(2.861, abs=5e-4)
    assert '"Notes" was not read' in done.stderr


@pytest.mark.parametrize("scale", [1, 100])
def test_recoveries_must_be_declared(tmp_path, scale):
    text = "\n".join(
        ["LCS,MIS", *(",".join(f"{(100 + float(c)) / scale:g}" for c in r[2:4]) for r in COPPER_ROWS)]
    )
    refused = run_uncalc("estimate", "-", stdin=text, data=tmp_path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "--values recoveries" in refused.stderr
    done = run_uncalc("estimate", "-", "--values", "recoveries", "--json", stdin=text, data=tmp_path)
    assert json.loads(done.stdout)[0]["series"]["MIS"]["bias"] == pytest.approx(4.7)


@pytest.mark.parametrize(
    ("arguments", "text", "said"),
    [
        (["-"], "LCS\n1\nx2\n", 'row 3, column A (LCS): "x2"'),
        (["-"], "LCS\n1\n2\n", "enough data"),
        (["-"], "a,b\n1,2\n", "Looked for"),
        (["absent.csv"], "", "absent.csv"),
        ([COPPER, "--confidence", "0.95"], "", "--confidence"),
        ([COPPER, "--result", "nan"], "", "--result"),
    ],
)
def test_bad_input(tmp_path, arguments, text, said):
    done = run_uncalc("estimate", *arguments, stdin=text, data=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize(("arguments", "n", "days"), [((), 20, 10), (("--from", "2025-03-04"), 14, 7)])
def test_a_sheets_dates_are_kept(tmp_path, arguments, n, days):
    rows = [f"2025-03-{at // 2 + 1:02},S{at},{row[2]},{row[3]}" for at, row in enumerate(COPPER_ROWS)]
    text = "\n".join(["Date,Sample,LCS,MIS", *rows])
    [output] = json.loads(run_uncalc("estimate", "-", "--json", *arguments, stdin=text, data=tmp_path).stdout)
    assert (output["series"]["MIS"]["n"], output["bias_inclusive"]["days"]) == (n, days)
