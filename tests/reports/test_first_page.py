"""What a report's first page answers, and how the rest sets out the data."""

import re

import pytest

from tests.estimating import entry_of_document, pdf_pages
from tests.qc_log_support import controls, imported, row
from tests.reviewing import approve
from tests.support import example
from uncalc.metrology.evaluation import evaluate
from uncalc.models.estimates import Estimate
from uncalc.reports.data_summary import data_summary
from uncalc.reports.engine import to_pdf
from uncalc.reports.pdf import report_html
from uncalc.reports.raw_data import shortened
from uncalc.reports.report import standalone_report
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import get_detail
from uncalc.services.review import workflow
from uncalc.services.review.pdf import report_pdf


def test_an_approved_report_from_the_log(analyst, qa_manager):
    recoveries = [90, 104, 95, 110, 88, 101, 97, 106, 93, 99]
    spiked = [
        row("MS", 20 + n // 2, 0.5 + each / 75, 4 / 3, 0.5, sample_id=f"W-{n}")
        for n, each in enumerate(recoveries)
    ]
    imported(analyst, [*controls(), *spiked, row("MS", 30, "<0.1", 4 / 3, 0.5, sample_id="W-lost")])
    drafting.draft_everything(analyst, report="bias_inclusive")
    draft = Estimate.objects.get()
    approve(qa_manager, workflow.submit(analyst, draft.pk, draft.version), real_pdf=True)
    first, *rest = pages = pdf_pages(report_pdf(get_detail(analyst, draft.pk)))

    for text in (
        f"Uncertainty: {draft.headline}",
        "Range: results above the quantitation limit",
        "18 results on 13 days: LCS 8 on 8 days; MIS 10 on 5 days",
        "Period: 2025-01-01 to 2025-01-25",
        "Level of the data: 1.33 to 2 mg/L",
        "The approver's answer",
        "W-lost",
    ):
        assert text in first
    whole = " ".join(pages)
    [message] = [n.message for n in get_detail(analyst, draft.pk).evaluation.output.warnings]
    assert whole.count(message[:40]) == 1
    assert "is uncalc's own" in whole
    for number, each in enumerate(recoveries):
        assert f"{each / 75:.6g} 1.33333 W-{number} [1] row {number + 10}" in " ".join(rest)
    assert not re.findall(r"\d\.\d{8,}", whole)


def test_a_total_stands_once_however_many_pages_its_table_takes():
    rows = "<tr><td>A source</td></tr>" * 90
    pages = pdf_pages(
        to_pdf([f"<table class='figures'><tbody>{rows}</tbody><tfoot><tr><th>Total</th></tr></tfoot>"])
    )
    assert [page.count("Total") for page in pages[-2:]] == [0, 1]


def test_other_terms_and_sampling_are_in_the_report():
    report = standalone_report(evaluate(example("with-sampling-hot-spots")["input"]), "Lead", "Soil", "ICP")
    page = re.sub(r"\s+", " ", re.sub(r"<[^>]*>", " ", report_html(report)))
    for text in ("Other source Sub-sampling 5.0", "With sampling it is ± 143.1 %", "uncertainty is 65.7 %"):
        assert text in page


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        ("0.0133333333333333", "0.0133333"),
        ("-0.30000000000000004", "-0.3"),
        ("12345678.9123", "12345678.912"),
        ("1.333333333e-09", "1.33333e-9"),
        ("100.000230", "100.000230"),
        ("12345678901", "12345678901"),
        ("<0.5", "<0.5"),
    ],
)
def test_only_what_a_calculation_left_is_shortened(cell, shown):
    assert shortened(cell) == shown


@pytest.mark.parametrize(
    ("name", "amount"),
    [
        ("reported-paired-spikes", "8 results on 4 days"),
        ("reported-low-recovery", "20 results"),
        ("sampling-lettuce-classical", "32 results"),
        ("with-sampling-hot-spots", "163 results: ICS 30; ICV 30; LCS 30; MIS 30; FDS 30; CLS 13"),
    ],
)
def test_results_are_counted_in_any_form(name, amount):
    document = example(name)["input"]
    assert data_summary(evaluate(document), entry_of_document(document)).amount == amount


@pytest.mark.parametrize(
    ("report", "spike_days", "amount"),
    [
        ("sop", 4, "14 results"),
        ("bias_inclusive", 2, "14 results"),
        ("bias_inclusive", 4, "18 results: LCS 14; MIS 4"),
    ],
)
def test_only_series_that_the_figure_rests_on_are_counted(report, spike_days, amount):
    """Four spikes are too few for the SOP. The bias-inclusive figure takes them from three days on."""
    series = {
        "ICS": {"deviations": [1, -1, 2]},
        "LCS": {"deviations": [1, -2, 3, -4, 5, -6, 7] * 2},
        "MIS": {"deviations": [8, -9, 10, -11], "days": spike_days},
    }
    document = {"method": "nested", "series": series, "report": report}
    found = data_summary(evaluate(document), entry_of_document(document))
    assert re.sub(r" on \d+ days", "", found.amount) == amount
