import hashlib
import io
import json
from datetime import UTC, datetime

from django.urls import reverse
from django.utils import timezone
from PIL import Image
from pypdf import PdfReader

from tests.estimating import pdf_pages
from tests.reviewing import JUSTIFICATION, WITH_WARNINGS, approved, attachment_of, reattached
from uncalc.models.accounts import User
from uncalc.models.fields import Analyte
from uncalc.models.laboratory import Laboratory
from uncalc.reports.attachment import fingerprint_of
from uncalc.services.estimates import records
from uncalc.services.standalone.verify import verify


def assert_marks_of_pdf_a3(pdf):
    """Those requirements of ISO 19005-3, level B, that can be seen without a full validator."""
    reader = PdfReader(io.BytesIO(pdf), strict=True)
    root = reader.root_object
    assert (reader.xmp_metadata.pdfaid_part, reader.xmp_metadata.pdfaid_conformance) == ("3", "B")
    assert reader.pdf_header == "%PDF-1.7"
    assert "/ID" in reader.trailer
    assert not reader.is_encrypted
    assert root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert "/DestOutputProfile" in root["/OutputIntents"][0]
    [attached] = {one.idnum: one.get_object() for one in root["/AF"]}.values()
    assert (attached["/F"], attached["/UF"]) == ("estimate.json", "estimate.json")
    assert attached["/AFRelationship"] == "/Data"
    assert attached["/EF"]["/F"]["/Subtype"] == "/application/json"
    assert "/ModDate" in attached["/EF"]["/F"]["/Params"]
    for page in reader.pages:
        for font in page["/Resources"]["/Font"].values():
            descriptor = font.get_object()["/DescendantFonts"][0].get_object()["/FontDescriptor"]
            assert {"/FontFile2", "/FontFile3"} & set(descriptor)


def test_what_an_issued_report_carries(analyst, qa_manager, assessor, client):
    logo = io.BytesIO()
    Image.new("RGB", (60, 20), "teal").save(logo, "PNG")
    letterhead = {"name": "Test Laboratory", "address": "1 Test Road", "accreditation_number": "A-123"}
    Laboratory.objects.create(pk=1, self_approval=True, logo=logo.getvalue(), **letterhead)
    earlier = approved(analyst, qa_manager)
    with timezone.override("America/Toronto"):
        at = datetime(2026, 3, 1, 2, 30, tzinfo=UTC)
        estimate = approved(qa_manager, qa_manager, name=WITH_WARNINGS, at=at, real_pdf=True)
    pdf = records.pdf_of(estimate)

    pages = pdf_pages(pdf)
    for words in (*letterhead.values(), "Approved by Manager One", "2026-02-28 21:30 EST", "Self-approved"):
        assert words in pages[0]
    assert f"Supersedes {earlier.number}" in pages[0]
    assert estimate.record.fingerprint in pages[0]
    assert JUSTIFICATION in " ".join(pages)
    assert "not a digital signature" in pages[-1]
    assert "DRAFT" not in " ".join(pages)
    assert PdfReader(io.BytesIO(pdf)).pages[0].images
    assert_marks_of_pdf_a3(pdf)

    # The fingerprint, by the recipe in the assessor's guide.
    attachment = attachment_of(pdf)
    content = {key: value for key, value in attachment.items() if key != "fingerprint"}
    digest = hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()
    assert digest == attachment["fingerprint"] == estimate.record.fingerprint
    assert attachment["output"] == json.loads(estimate.record.output)
    [verdict] = verify(pdf, "report.pdf")
    assert (verdict.differences, verdict.remarks, verdict.pages_checked) == ([], [], True)

    forged = {**attachment, "approval": {**attachment["approval"], "own_work": False}}
    for altered, words in (
        (forged, "fingerprint does not match"),
        (content, "fingerprint does not match"),
        ({**forged, "fingerprint": fingerprint_of(forged)}, "do not print the attachment's fingerprint"),
        ({key: attachment[key] for key in ("input", "output")}, "pages are those of an approved report"),
    ):
        assert words in verify(reattached(pdf, altered), "report.pdf")[0].differences[0]

    Analyte.objects.update(name="Cu")
    Laboratory.objects.update(name="Renamed")
    User.objects.update(name="Renamed")
    approved(analyst, qa_manager)
    client.force_login(assessor)
    served = client.get(reverse("estimate-report", args=[estimate.pk]))
    assert served.content == pdf
    assert "superseded-Copper" in served["Content-Disposition"]
