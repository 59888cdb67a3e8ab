"""One estimate shows one figure, wherever it is shown."""

import csv
import io
import math
import statistics

import pytest
from django.utils.html import strip_tags
from python_calamine import CalamineWorkbook
from scipy import optimize, stats

from tests.api.conftest import reader  # noqa: F401
from tests.applying import applied_rows, approved_from_log
from tests.estimating import pdf_text
from tests.qc_log_support import controls, imported, row, spikes
from uncalc.metrology.registry import NAMES, has_module

LCS = [96, 103, 99, 105, 94, 100, 102, 97, 101, 98, 104, 95, 100, 103, 99, 97, 106, 98, 101, 102]
SPIKES = [84, 98, 89, 104, 82, 95, 91, 100, 87, 93, 102, 86, 97, 90, 94, 99, 88, 92, 96, 101]
BLANKS = [0.001, -0.002, 0.002, 0, -0.001, 0.003, -0.003, 0]
T = stats.t(19)


def bias_inclusive():
    recovery, p = statistics.mean(SPIKES) / 100, statistics.stdev(SPIKES) / 100 * math.sqrt(1 + 1 / 20)

    def holds(u):
        return T.cdf((1 / (1 - u) - recovery) / p) - T.cdf((1 / (1 + u) - recovery) / p)

    return 100 * optimize.brentq(lambda u: holds(u) - 0.95, 0.01, 0.9)


CONTROL_RSD = 100 * statistics.stdev(LCS) / statistics.mean(LCS)
FIGURES = {
    ("nested", "sop"): T.ppf(0.975) * statistics.stdev(SPIKES),
    ("nested", "bias_inclusive"): bias_inclusive(),
    ("nordtest", ""): 2 * math.sqrt(CONTROL_RSD**2 + statistics.mean((r - 100) ** 2 for r in SPIKES)),
    ("ccil", ""): 2 * CONTROL_RSD,
}


def test_every_method_that_the_log_feeds_is_tried():
    assert {method for method, _ in FIGURES} == {name for name in NAMES if has_module(name, "from_log")}


def text_of(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text).split())


def cells_of(response):
    book = CalamineWorkbook.from_filelike(io.BytesIO(response.content))
    return [
        cell
        for name in book.sheet_names
        for line in book.get_sheet_by_name(name).to_python()
        for cell in line
    ]


@pytest.mark.parametrize(("method", "report"), FIGURES)
def test_one_figure_everywhere(client, reader, analyst, qa_manager, method, report):  # noqa: F811
    blanks = [row("MB", day, value) for day, value in enumerate(BLANKS)]
    imported(analyst, controls(LCS) + spikes(SPIKES, matrix="Water") + blanks)
    estimate = approved_from_log(analyst, qa_manager, "Copper", method, report=report, real_pdf=True)
    figure = FIGURES[method, report]
    shown, at = f"{figure:.1f} %", f"/estimates/{estimate.pk}"
    arm = f"{figure:.0f}" if figure >= 10 else f"{figure:.1f}"
    interval = f"{'100' if figure >= 10 else '100.0'} ± {arm} mg/L"
    client.force_login(qa_manager)

    for address in (
        "/",
        f"{at}/",
        f"{at}/review/",
        "/review/annual/",
        f"/fields/{estimate.field_id}/",
        "/statement/",
    ):
        assert shown in text_of(client.get(address)), address
    assert interval in text_of(client.get(f"{at}/result/", {"result": 100})).partition("Report this")[2][:80]
    first_page = pdf_text(client.get(f"{at}/report.pdf").content).partition("Page 1 of")[0]
    assert shown in first_page
    if has_module(method, "workbook"):
        assert pytest.approx(figure) in cells_of(client.get(f"{at}/workbook.xlsx"))

    [line] = csv.DictReader(io.StringIO(client.get("/review/annual.csv").content.decode("utf-8-sig")))
    [listed] = [cell for heading, cell in line.items() if heading.startswith("Expanded")]
    assert float(listed) == pytest.approx(figure, abs=0.05)
    assert any(shown in cell for cell in line.values())

    [applied] = applied_rows(client, "Analyte,Matrix,Result,Units\nCopper,Water,100,mg/L\n")
    assert applied["Result with uncertainty"] == interval
    sample = {"analyte": "Copper", "matrix": "Water", "result": 100, "units": "mg/L"}
    [answer] = reader.send("apply", {"results": [sample]}).json()["results"]
    assert (answer["result"]["expanded"], answer["figure"]) == (
        pytest.approx(figure, rel=1e-5),
        report or method,
    )
    stored = reader.read(f"estimates/{estimate.pk}").json()
    assert stored["output"]["reported"]["expanded"] == pytest.approx(figure)
    assert shown in reader.read("scope").text
