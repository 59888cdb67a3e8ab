"""The reports that were issued: recognising one, and handing over all that are in force."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils import timezone

from uncalc.errors import InputError
from uncalc.metrology.registry import get_method
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status, key_in
from uncalc.models.records import Record
from uncalc.models.report_numbers import ReservedNumber
from uncalc.reports.archive import ArchiveEntry, archive
from uncalc.reports.attachment import attached_to
from uncalc.services.estimates import records
from uncalc.services.permissions import require
from uncalc.services.review.issuing import issued_report
from uncalc.services.review.pdf import letterhead
from uncalc.services.standalone.verify import attachments_in


@dataclass(frozen=True)
class ReportMatch:
    exact: bool
    record: Record | None = None
    """The record that the file is the report of or, where it is not exact, claims to be."""
    why_not: str = ""

    @property
    def ended(self) -> Estimate | None:
        """The estimate, if it is no longer in force. It last changed when it ceased to be."""
        return (
            self.record.estimate if self.record and self.record.estimate.status != Status.APPROVED else None
        )

    @property
    def in_force_now(self) -> Estimate | None:
        estimate = self.record and self.record.estimate
        return records.in_force(estimate.field, estimate.kind) if estimate else None


def identify_report(user: User, pdf: bytes, name: str) -> ReportMatch:
    """Return which issued report a PDF is.

    Only the very bytes that were issued count. The attachment is read just to say what else it is.
    """
    require(user, Permission.READ)
    issued = Record.objects.select_related("estimate").defer("input", "output", "particulars")
    if record := issued.filter(report__sha256=hashlib.sha256(pdf).hexdigest()).first():
        return ReportMatch(True, record)
    try:
        attachment = attachments_in(attached_to(pdf, name)[0], name)[0]
    except InputError as error:
        return ReportMatch(False, why_not=str(error))
    if "fingerprint" not in attachment:
        return ReportMatch(False, why_not="It is a draft: it records no approval.")
    number = str(attachment.get("number"))
    record = issued.filter(pk=key_in(number) or 0).first()
    if record and record.estimate.number == number:
        return ReportMatch(False, record)
    if ReservedNumber.objects.filter(number=number).exists():
        why = "Its number was issued here, from a database that was later replaced by an earlier backup."
        return ReportMatch(False, why_not=why)
    return ReportMatch(False, why_not="No report with its number was issued here.")


def archive_in_force(user: User) -> Iterator[bytes]:
    """Yield a ZIP file, in pieces.

    The list is taken now, and the reports, which never change, as they are sent.
    """
    require(user, Permission.READ)
    order = ("field__analyte__key", "field__matrix__key", "field__technology__key")
    estimates = list(records.all_in_force(None).defer("settings").order_by(*order))
    listed = [
        ArchiveEntry(
            estimate.number,
            estimate.record.names,
            get_method(estimate.method).title,
            estimate.headline,
            estimate.record.prepared_by_name,
            estimate.record.approved_by_name,
            timezone.localdate(estimate.record.approved_at),
            estimate.record.fingerprint,
        )
        for estimate in estimates
    ]
    return archive(letterhead().name, listed, (issued_report(estimate.pk) for estimate in estimates))
