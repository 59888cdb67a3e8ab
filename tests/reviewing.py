"""Submitted and approved estimates for tests to work on."""

import io
import json
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta

from pypdf import PdfReader, PdfWriter

from tests.conftest import PASSWORD
from tests.estimating import draft
from tests.support import example
from uncalc.models.estimates import Estimate
from uncalc.reports.attachment import ATTACHMENT
from uncalc.reports.pdf import render_reports
from uncalc.services.accounts import passwords
from uncalc.services.demo.clock import days_ago
from uncalc.services.review import signing, workflow
from uncalc.services.review.questions import question_of
from uncalc.services.review.rows import review_row, review_rows

JUSTIFICATION = "The warnings were looked into, and do not bear on the method's use."
SHORT = {
    name: {"deviations": [sd * step / 6 for step in range(-11, 12, 2)]}
    for name, sd in (("ICS", 1), ("ICV", 2), ("LCS", 5), ("MIS", 8))
}
"""Series of twelve results, whose only warning is that they are few."""
WITH_WARNINGS = "nested-spike-dominates"


def pdf_attaching(content):
    """A blank page with this as its estimate.json."""
    writer, file = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.add_attachment(ATTACHMENT, content if isinstance(content, bytes) else json.dumps(content).encode())
    writer.write(file)
    return file.getvalue()


def without_pages(reports):
    """Takes milliseconds, where laying out a report takes seconds."""
    return pdf_attaching(reports[0].attachment())


def seen(estimate):
    """What the review page would carry, were it opened now."""
    return review_row(Estimate.objects.get(pk=estimate.pk)).token


def signed(user):
    return passwords.sign(user, PASSWORD)


def clock_at(moment):
    return days_ago((datetime.now(UTC) - moment) / timedelta(days=1)) if moment else nullcontext()


def submitted(analyst, *, at=None, **draft_arguments):
    estimate = draft(analyst, **draft_arguments)
    with clock_at(at):
        return workflow.submit(analyst, estimate.pk, estimate.version)


def approve(qa_manager, estimate, *, at=None, real_pdf=False):
    flags = review_row(Estimate.objects.get(pk=estimate.pk)).flags
    justification = JUSTIFICATION if at or any(flag.level != "note" for flag in flags) else ""
    render = render_reports if real_pdf else without_pages
    with clock_at(at):
        return workflow.approve(
            qa_manager,
            estimate.pk,
            seen(estimate),
            justification,
            signature=signed(qa_manager),
            render=render,
        )


def approved(analyst, qa_manager, *, at=None, real_pdf=False, **draft_arguments):
    """An estimate in force, which supersedes any other in its field. See `draft` for the arguments."""
    return approve(qa_manager, submitted(analyst, at=at, **draft_arguments), at=at, real_pdf=real_pdf)


def copper_series(**factors):
    """The copper example's series, with the deviations of those named multiplied."""
    series = example("nested-copper")["input"]["series"]
    return {
        name: {"deviations": [round(x * factors.get(name, 1), 6) for x in given["deviations"]]}
        for name, given in series.items()
    }


def attachment_of(pdf):
    return json.loads(PdfReader(io.BytesIO(pdf)).attachments[ATTACHMENT][0])


def reattached(pdf, content):
    """The same pages with another estimate.json."""
    writer, file = PdfWriter(), io.BytesIO()
    for page in PdfReader(io.BytesIO(pdf)).pages:
        writer.add_page(page)
    writer.add_attachment(ATTACHMENT, json.dumps(content).encode())
    writer.write(file)
    return file.getvalue()


def sign_all(qa_manager, estimates, reasons=None, comment=""):
    """One signature for them all. With no `reasons`, every question gets the same answer."""
    rows = review_rows(list(Estimate.objects.filter(pk__in=[each.pk for each in estimates])))
    if reasons is None:
        reasons = {question_of(flag, row): JUSTIFICATION for row in rows for flag in row.flags}
        reasons.pop("", None)
    chosen = {row.estimate.pk: row.token for row in rows}
    return signing.sign(qa_manager, chosen, reasons, comment, signature=signed(qa_manager))


def flags_of(estimate):
    """The level of each flag that its reviewer would see now, by its code."""
    return {flag.code: flag.level for flag in review_row(Estimate.objects.get(pk=estimate.pk)).flags}
