"""Submitted and approved estimates for tests to work on."""

import io
import json

from pypdf import PdfWriter

from tests.estimating import draft
from uncalc.models.estimates import Estimate
from uncalc.reports.attachment import ATTACHMENT
from uncalc.reports.pdf import render_reports
from uncalc.services import records, review

JUSTIFICATION = "The warnings were looked into, and do not bear on the method's use."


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
    estimate = Estimate.objects.get(pk=estimate.pk)
    return review.as_seen(estimate, records.in_force(estimate.field))


def submitted(analyst, *, at=None, **draft_arguments):
    estimate = draft(analyst, **draft_arguments)
    return review.submit(analyst, estimate.pk, estimate.version, at=at)


def approve(qa_manager, estimate, *, at=None, real_pdf=False):
    justification = JUSTIFICATION if estimate.warnings else ""
    render = render_reports if real_pdf else without_pages
    return review.approve(qa_manager, estimate.pk, seen(estimate), justification, at=at, render=render)


def approved(analyst, qa_manager, *, at=None, real_pdf=False, **draft_arguments):
    """An estimate in force, which supersedes any other in its field. See `draft` for the arguments."""
    return approve(qa_manager, submitted(analyst, at=at, **draft_arguments), at=at, real_pdf=real_pdf)
