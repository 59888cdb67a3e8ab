"""Drafts for tests to work on, and the text of a PDF."""

import io
import re

from pypdf import PdfReader

from tests.support import example
from uncalc.metrology.registry import get_method
from uncalc.services.estimates import drafts
from uncalc.worksheets.worksheet import entry_from

COPPER = ("Copper", "Wastewater", "ICP")


def entry_of_document(document):
    return entry_from(get_method(document["method"]).input.model_validate(document))


def draft(user, name="nested-copper", names=COPPER, **changes):
    """A draft of a worked example, with any of its input's keys changed."""
    document = {**example(name)["input"], **changes}
    return drafts.create_draft(user, names, document["method"], entry_of_document(document))


def pdf_pages(content):
    return [re.sub(r"\s+", " ", page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def pdf_text(content):
    return " ".join(pdf_pages(content))


def downloaded(page, link):
    with page.expect_download() as download:
        link.click()
    return download.value.path().read_bytes()


def cell(page, series, row, column=0):
    """A cell of the entry page's grid. Rows count from 1, as on the page."""
    return page.locator(f'[id="cell-{series}-{row - 1}-{column}"]')


def name_the_field(page, names=COPPER):
    for label, name in zip(("Analyte", "Matrix", "Technology"), names, strict=True):
        page.get_by_label(label, exact=True).fill(name)
