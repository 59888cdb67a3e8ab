"""The PDF report."""

import json
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.template.loader import render_to_string

from uncalc.metrology.applicability import levels_text
from uncalc.reports.attachment import ATTACHMENT
from uncalc.reports.charts.drawing import Chart
from uncalc.reports.checks import own_checks
from uncalc.reports.client_statement import client_statement
from uncalc.reports.data_summary import data_summary
from uncalc.reports.engine import require_libraries, to_pdf
from uncalc.reports.flagged_results import MAX_NAMED, flagged_results
from uncalc.reports.flags import flags_of
from uncalc.reports.presentation import results_context
from uncalc.reports.raw_data import raw_data_context
from uncalc.reports.report import Report

_BESIDE_THE_CHARTS = ("beyond_limits", "control_pattern")
"""The notes whose words are printed under the control charts."""
_FLAGGED = {"outliers": "Flagged results", "non_detects": "Not detected"}


def render_reports(reports: Sequence[Report]) -> bytes:
    """Return one PDF. Its attachment is an object for one report, and a list of them for several."""
    require_libraries()
    attached = [report.attachment() for report in reports]
    content = json.dumps(attached if len(attached) > 1 else attached[0], indent=1, ensure_ascii=False)
    return to_pdf([report_html(report) for report in reports], {ATTACHMENT: content.encode()})


def report_html(report: Report) -> str:
    logo, checks = report.laboratory.logo, report.checks or own_checks(report.evaluation)

    def address(name: str, chart: Chart) -> str:
        """Return a chart inline. A back-test that holds has its table alone, since charts cost the most."""
        trial = checks.trials.get(name)
        return "" if trial and trial.test.verdict != "undercovers" else inline("image/svg+xml", chart.svg())

    return render_to_string(
        "report/report.html",
        {
            **results_context(report.evaluation, address),
            **raw_data_context(report.evaluation.method.name, report.entry, report.evaluation),
            **_notices(report),
            "data": data_summary(report.evaluation, report.entry),
            "levels": levels_text(report.evaluation.output),
            "in_report": True,
            "report": replace(report, checks=checks),
            "sample": report.evaluation,
            "statement": client_statement(report.evaluation, report.names[0]),
            "laboratory": report.laboratory,
            "logo": logo and inline("image/png", logo),
            "version": report.software,
        },
    )


def _notices(report: Report) -> dict[str, Any]:
    """Return the warnings with their answers, the notes, and any flagged results that no notice names."""
    notices = report.evaluation.output.notices
    flags = flags_of(notices) if report.flags is None else report.flags
    notes = [
        each.message
        for each in (*notices, *flags)
        if each.level == "note" and each.code not in _BESIDE_THE_CHARTS
    ]
    said = " ".join(notice.message for notice in notices)
    flagged = [
        (_FLAGGED[code], results[:MAX_NAMED])
        for code, results in flagged_results(report.evaluation, report.entry).items()
        if any(each.point.sample not in said or each.point.day not in said for each in results[:MAX_NAMED])
    ]
    return {"warnings": [flag for flag in flags if flag.level != "note"], "notes": notes, "flagged": flagged}


def inline(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"
