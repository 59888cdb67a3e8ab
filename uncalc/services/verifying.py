"""Checking a PDF against itself, with no database."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.metrology.evaluation import Evaluation, evaluate
from uncalc.reports.attachment import ATTACHMENT, attached_to, fingerprint_of, page_texts
from uncalc.reports.differences import Findings, compare_outputs, figures_in
from uncalc.reports.presentation import presentation_for
from uncalc.services.documents import parse_json

_HEADING = "Measurementuncertaintyreport"


@dataclass(kw_only=True)
class Verdict(Findings):
    title: str
    standing: str = ""
    """What the attachment says of its approval."""
    headline: str = ""
    pages_checked: bool = False


def verify(pdf: bytes, name: str) -> list[Verdict]:
    """One verdict for each report in the file. Raises InputError if there is nothing to check."""
    content, *others = attached_to(pdf, name)
    if others:
        return [Verdict([f"It has {1 + len(others)} different attachments named {ATTACHMENT}."], title=name)]
    attachments = attachments_in(content, name)
    printed = _printed_reports(page_texts(pdf, name))
    if len(printed) not in (0, len(attachments)):
        counts = f"It prints {len(printed):,} reports, and its attachment holds {len(attachments):,}."
        return [Verdict([counts], title=name)]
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


def _verdict(attachment: dict[str, Any], pages: str, name: str) -> Verdict:
    words = [_text(attachment, key) for key in ("number", "analyte", "matrix", "technology")]
    verdict = Verdict(title=", ".join(filter(None, words)) or name)
    _check_fingerprint(attachment, verdict)
    software = _text(attachment, "software") or __version__
    try:
        evaluation = evaluate(attachment["input"])
    except InputError as error:
        if _release(software) > _release(__version__) and not verdict.differences:
            advice = f"was made by uncalc {software}, whose input this version ({__version__}) cannot read."
            raise InputError.at(name, f"{advice} Install that version or a later one.") from None
        verdict.differences += [f"Its input gives no estimate: {message}" for message in error.messages]
        return verdict
    found = compare_outputs(
        attachment["output"], evaluation.output_document(), same_version=software == __version__
    )
    verdict.differences += found.differences
    verdict.remarks += found.remarks
    if software != __version__:
        verdict.remarks.insert(0, f"It was made by uncalc {software}, and recomputed by {__version__}.")
    verdict.headline = presentation_for(evaluation.method.name).headline(evaluation)
    if pages:
        verdict.pages_checked = True
        verdict.differences += _against_pages(attachment, evaluation, verdict.headline, pages)
    return verdict


def _check_fingerprint(attachment: dict[str, Any], verdict: Verdict) -> None:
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
    """The chief things that a reader takes from the pages. Text beyond ASCII is not extracted reliably."""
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
    """The text of each report, known by its first page."""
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
    """A value from the file, fit to print on a terminal."""
    value = document.get(key) if isinstance(document, dict) else None
    return "".join(c if c.isprintable() else " " for c in value[:200]) if isinstance(value, str) else ""


def _release(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"[0-9]+", version)[:3]]
