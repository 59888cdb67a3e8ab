"""Checking a PDF against itself, with no database."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.metrology.corrections import CORRECTIONS, Correction, release_number
from uncalc.metrology.evaluation import Evaluation, evaluate, reopen
from uncalc.reports.attachment import ATTACHMENT, attached_to, fingerprint_of, page_texts
from uncalc.reports.differences import Findings, OutputDifferences, compare_outputs, figures_in
from uncalc.reports.presentation import get_presentation
from uncalc.services.standalone.documents import parse_json

_HEADING = "Measurementuncertaintyreport"


@dataclass(kw_only=True)
class Verification(Findings):
    title: str
    standing: str = ""
    """What the attachment says of its approval."""
    headline: str = ""
    pages_checked: bool = False
    corrected: dict[str, list[str]] = field(default_factory=dict)
    """For each correction made since the report, the old and new figures."""


def verify(pdf: bytes, name: str) -> list[Verification]:
    """Return one verdict for each report in the file. Raises InputError if there is nothing to check."""
    content, *others = attached_to(pdf, name)
    if others:
        return [
            Verification([f"It has {1 + len(others)} different attachments named {ATTACHMENT}."], title=name)
        ]
    attachments = attachments_in(content, name)
    printed = _printed_reports(page_texts(pdf, name))
    if len(printed) not in (0, len(attachments)):
        counts = f"It prints {len(printed):,} reports, and its attachment holds {len(attachments):,}."
        return [Verification([counts], title=name)]
    pages = printed or [""] * len(attachments)
    return [_verdict(attachment, text, name) for attachment, text in zip(attachments, pages, strict=True)]


def attachments_in(content: bytes, name: str) -> list[dict[str, Any]]:
    place = f"{name}, {ATTACHMENT}"
    given = parse_json(content, place)
    attachments = given if isinstance(given, list) and given else [given]
    for one in attachments:
        if not isinstance(one, dict) or not all(
            isinstance(one.get(key), dict) for key in ("input", "output")
        ):
            raise InputError.at(place, 'must hold an "input" and an "output" document.')
    return attachments


def _verdict(attachment: dict[str, Any], pages: str, name: str) -> Verification:
    words = [_text(attachment, key) for key in ("number", "analyte", "matrix", "technology")]
    verdict = Verification(title=", ".join(filter(None, words)) or name)
    _check_fingerprint(attachment, verdict)
    software = _text(attachment, "software") or __version__
    evaluation: Evaluation[Any, Any] | None
    try:
        evaluation = recomputed = evaluate(attachment["input"])
    except InputError as error:
        if release_number(software) > release_number(__version__) and not verdict.differences:
            advice = f"was made by uncalc {software}, whose input this version ({__version__}) cannot read."
            raise InputError.at(name, f"{advice} Install that version or a later one.") from None
        refusal = f"Its input gives no estimate: {' '.join(error.messages)}"
        evaluation, found = None, OutputDifferences([refusal], changed={"input": refusal})
    else:
        found = compare_outputs(
            attachment["output"], recomputed.output_document(), same_version=software == __version__
        )
    verdict.remarks += found.remarks
    if software != __version__:
        verdict.remarks.insert(0, f"It was made by uncalc {software}, and recomputed by {__version__}.")
    if release_number(software) < release_number(__version__) and (issued := _as_issued(attachment)):
        evaluation = issued
        _sort_out_corrections(found, issued.method.corrections, attachment, verdict)
    verdict.differences += found.differences
    if evaluation:
        verdict.headline = get_presentation(evaluation.method.name).headline(evaluation)
        if pages:
            verdict.pages_checked = True
            verdict.differences += _against_pages(attachment, evaluation, verdict.headline, pages)
    return verdict


def _as_issued(attachment: dict[str, Any]) -> Evaluation[Any, Any] | None:
    """Return the attached documents with nothing recalculated, or None if they are not a method's."""
    try:
        return reopen(attachment["input"], attachment["output"])
    except ValueError:
        return None


def _sort_out_corrections(
    found: OutputDifferences, own: tuple[Correction, ...], attachment: dict[str, Any], verdict: Verification
) -> None:
    """Move each difference that a later correction explains into `verdict.corrected`."""
    report = _text(attachment, "software"), attachment["input"], attachment["output"]
    for path, difference in found.changed.items():
        if cause := next((each for each in (*own, *CORRECTIONS) if each.explains(path, *report)), None):
            found.differences.remove(difference)
            title = f"Corrected in uncalc {cause.version}: {cause.description}"
            verdict.corrected.setdefault(title, []).append(difference)


def _check_fingerprint(attachment: dict[str, Any], verdict: Verification) -> None:
    if "fingerprint" not in attachment and "approval" not in attachment:
        verdict.standing = "It records no approval, and so has no fingerprint."
    elif attachment.get("fingerprint") != fingerprint_of(attachment):
        verdict.differences.append(
            "The fingerprint does not match: the attachment was changed after approval."
        )
    else:
        who, when = (_text(attachment.get("approval"), key) for key in ("approved_by", "approved_at"))
        verdict.standing = f"It records approval by {who} at {when}, and matches its fingerprint, "
        verdict.standing += f"{attachment['fingerprint']}."


def _against_pages(
    attachment: dict[str, Any], evaluation: Evaluation[Any, Any], headline: str, pages: str
) -> list[str]:
    """Return where the pages differ from the attachment in the chief things that a reader takes from them.

    Text beyond ASCII is not extracted reliably.
    """
    expected = {key: _text(attachment, key) for key in ("number", "analyte", "matrix", "technology")}
    expected["fingerprint"] = _text(attachment, "fingerprint")
    expected["approver"] = _text(attachment.get("approval"), "approved_by")
    compact, figures = _compact(pages), set(figures_in(pages))
    differences = [
        f"The pages do not print the attachment's {what}, {text}."
        for what, text in expected.items()
        if text.isascii() and _compact(text) not in compact
    ]
    if not expected["fingerprint"] and re.search("Fingerprint[0-9a-f]{64}", compact):
        differences.append("The pages are those of an approved report, and the attachment is not.")
    result = evaluation.output.result
    for what, text in (("uncertainty", headline), ("sample's result", result.text if result else "")):
        if not set(figures_in(text)) <= figures:
            differences.append(f"The pages do not print the recomputed {what}, {text}.")
    return differences


def _printed_reports(pages: list[str]) -> list[str]:
    """Return the text of each report, known by its first page."""
    reports: list[str] = []
    for page in pages:
        compact = _compact(page)
        if _HEADING in compact and re.search(r"Page1of\d", compact):
            reports.append(page)
        elif reports:
            reports[-1] += f"\n{page}"
    return reports


def _compact(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split())


def _text(document: Any, key: str) -> str:
    """Return a value from the file, fit to print on a terminal."""
    value = document.get(key) if isinstance(document, dict) else None
    return "".join(c if c.isprintable() else " " for c in value[:200]) if isinstance(value, str) else ""
