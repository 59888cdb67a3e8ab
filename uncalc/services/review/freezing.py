"""Freezing all that a report prints in its record, and taking it out again to draw the report."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone
from pydantic import TypeAdapter

from uncalc.metrology.evaluation import reopen
from uncalc.models.accounts import User
from uncalc.models.records import Record, RecordLogo
from uncalc.names import Names
from uncalc.reports.checks import Checks
from uncalc.reports.description import Description
from uncalc.reports.flags import ABOUT_THE_EARLIER, Flag, flags_of
from uncalc.reports.report import Approval, Letterhead, Report
from uncalc.reports.statement import SUMMARY, EstimateSummary, summarise
from uncalc.services.estimates import records
from uncalc.services.estimates.detail import entry_of
from uncalc.services.review.rows import ReviewRow
from uncalc.worksheets.entry import Entry

_DOCUMENTS = ("input", "output")


@dataclass(frozen=True)
class Particulars:
    """What a report prints beside its documents and its entry. A key that is added here needs a default."""

    attachment: dict[str, Any]
    """As it was fingerprinted, less the two documents."""
    laboratory: Letterhead
    """Less the logo."""
    approval: Approval
    time_zone: str
    checks: Checks | None = None
    flags: list[Flag] = field(default_factory=list)
    description: Description | None = None


_PARTICULARS = TypeAdapter(Particulars)


@dataclass(frozen=True)
class FrozenReport:
    """All that is needed to draw a record's report, as text that another process can be given."""

    number: str
    names: Names
    prepared_by: str
    input: str
    output: str
    entry: str
    particulars: str
    logo: bytes

    def thawed(self) -> tuple[Report, tzinfo]:
        """Return the report, and the time zone in which it gives its times."""
        kept = _PARTICULARS.validate_json(self.particulars)
        documents = {key: json.loads(getattr(self, key)) for key in _DOCUMENTS}
        report = Report(
            self.number,
            self.names,
            reopen(*documents.values()),
            Entry.model_validate_json(self.entry),
            replace(kept.laboratory, logo=self.logo),
            self.prepared_by,
            kept.approval.at,
            kept.approval,
            checks=kept.checks,
            flags=kept.flags,
            description=kept.description,
            frozen=kept.attachment | documents,
        )
        try:
            return report, ZoneInfo(kept.time_zone)
        except KeyError:
            # Restored from a computer that knows more zones than this one.
            return report, UTC


def kept_logo(content: bytes) -> RecordLogo | None:
    if not content:
        return None
    sha256 = hashlib.sha256(content).hexdigest()
    return RecordLogo.objects.get_or_create(sha256=sha256, defaults={"content": content})[0]


def freeze(user: User, row: ReviewRow, report: Report, logo: RecordLogo | None) -> Record:
    """Make the record of an approved report."""
    approval, summary, attachment = report.approval, row.findings.summary, report.attachment()
    assert approval
    assert summary
    particulars = Particulars(
        {key: value for key, value in attachment.items() if key not in (*_DOCUMENTS, "fingerprint")},
        replace(report.laboratory, logo=b""),
        approval,
        timezone.get_current_timezone_name(),
        report.checks,
        list(report.flags or ()),
        report.description,
    )
    own = (flag.name for flag in (*row.serious, *row.warnings) if flag.code not in ABOUT_THE_EARLIER)
    summary = replace(summary, flags=tuple(dict.fromkeys(own)))
    if described := row.description:
        summary = replace(summary, title=described.title, procedure=described.reference)
    analyte, matrix, technology = report.names
    return Record.objects.create(
        estimate=row.estimate,
        analyte=analyte,
        matrix=matrix,
        technology=technology,
        prepared_by_name=report.prepared_by,
        submitted_at=approval.submitted_at,
        approved_by=user,
        approved_by_name=approval.by,
        approved_at=approval.at,
        own_work=approval.own_work,
        justification=approval.justification,
        supersedes=row.earlier,
        software=report.software,
        fingerprint=report.fingerprint,
        input=json.dumps(attachment["input"]),
        output=json.dumps(attachment["output"]),
        summary=SUMMARY.dump_json(summary).decode(),
        particulars=_PARTICULARS.dump_json(particulars).decode(),
        logo=logo,
    )


def frozen_report(pk: int) -> FrozenReport:
    record = Record.objects.select_related("estimate", "logo").get(pk=pk)
    return FrozenReport(
        record.estimate.number,
        record.names,
        record.prepared_by_name,
        record.input,
        record.output,
        entry_of(record.estimate).model_dump_json(),
        record.particulars,
        bytes(record.logo.content) if record.logo else b"",
    )


def particulars_of(record: Record) -> Particulars | None:
    """Return a record's particulars. One from 0.1.0 has none."""
    return _PARTICULARS.validate_json(record.particulars) if record.particulars else None


def summary_of(record: Record) -> EstimateSummary:
    """Return what lists give of a record. For one from 0.1.0 it is read from its documents."""
    if record.summary:
        return SUMMARY.validate_json(record.summary)
    evaluation = records.evaluation_of(record.estimate)
    names = dict.fromkeys(flag.name for flag in flags_of(evaluation.output.notices))
    summary = summarise(evaluation, entry_of(record.estimate))
    return replace(summary, headline=record.estimate.headline, flags=tuple(names))
