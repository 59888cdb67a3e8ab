"""Everything that a report prints, gathered so that drawing it needs no database."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from django.utils import timezone

from uncalc import __version__
from uncalc.metrology.evaluation import Evaluation
from uncalc.names import field_title
from uncalc.reports.attachment import fingerprint_of
from uncalc.reports.description import Description
from uncalc.reports.flags import Flag
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import entry_from


@dataclass(frozen=True)
class Letterhead:
    name: str = ""
    address: str = ""
    accreditation_number: str = ""
    logo: bytes = b""
    paper: str = "A4"


@dataclass(frozen=True)
class Approval:
    submitted_at: datetime
    by: str
    at: datetime
    own_work: bool = False
    justification: str = ""
    supersedes: str = ""
    """The number of the report that was in force until now."""


@dataclass(frozen=True)
class Report:
    number: str
    names: tuple[str, str, str]
    """The analyte, the matrix and the technology."""
    evaluation: Evaluation[Any, Any]
    entry: Entry
    laboratory: Letterhead = Letterhead()
    prepared_by: str = ""
    made_at: datetime = field(default_factory=timezone.now)
    approval: Approval | None = None
    """None for a draft."""
    checks: Any = None
    """What `report/checks.html` prints."""
    flags: Sequence[Flag] | None = None
    """All that is said against it, each with the approver's answer. None where nobody has reviewed it."""
    description: Description | None = None
    """The test method's."""
    frozen: dict[str, Any] | None = None
    """The attachment as it was approved, for a report that is drawn later."""

    @property
    def software(self) -> str:
        """The version that calculated it, which may be older than the one that draws it."""
        return str(self.frozen["software"]) if self.frozen else __version__

    @property
    def title(self) -> str:
        return field_title(self.names) or "Field of testing not stated"

    def attachment(self) -> dict[str, Any]:
        """Return the content of `estimate.json`."""
        return {**self._content(), "fingerprint": self.fingerprint} if self.approval else self._content()

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self._content())

    def _content(self) -> dict[str, Any]:
        if self.frozen:
            return self.frozen
        return {
            "format": 1,
            "software": __version__,
            "number": self.number,
            **dict(zip(("analyte", "matrix", "technology"), self.names, strict=True)),
            **({"test_method": asdict(self.description)} if self.description else {}),
            **({"flags": [*map(asdict, self.flags)]} if self.flags else {}),
            **self._authority(),
            "input": self.evaluation.input_document(),
            "output": self.evaluation.output_document(),
        }

    def _authority(self) -> dict[str, Any]:
        if not (approval := self.approval):
            return {}
        return {
            "laboratory": {
                key: getattr(self.laboratory, key) for key in ("name", "address", "accreditation_number")
            },
            "approval": {
                "prepared_by": self.prepared_by,
                "submitted_at": _moment(approval.submitted_at),
                "approved_by": approval.by,
                "approved_at": _moment(approval.at),
                "own_work": approval.own_work,
                "justification": approval.justification,
                "supersedes": approval.supersedes or None,
            },
        }


def _moment(at: datetime) -> str:
    return at.astimezone(UTC).isoformat(timespec="seconds")


def standalone_report(evaluation: Evaluation[Any, Any], analyte: str, matrix: str, technology: str) -> Report:
    """Return a draft from the command line.

    With no register to number it, its number comes from its input.
    """
    given = json.dumps([analyte, matrix, technology, evaluation.input_document()], sort_keys=True)
    number = f"DRAFT-{hashlib.sha256(given.encode()).hexdigest()[:8].upper()}"
    return Report(number, (analyte, matrix, technology), evaluation, entry_from(evaluation.input))
