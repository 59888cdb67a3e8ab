"""Approving estimates. One estimate and a whole test method are signed under these same rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import FieldOfTesting
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.models.review import Answer, Submission
from uncalc.reports import fonts
from uncalc.reports.engine import require_libraries
from uncalc.reports.report import Approval, Letterhead, Report
from uncalc.services.accounts import passwords
from uncalc.services.conflicts import ConflictError
from uncalc.services.estimates.detail import detail_of, visible_to
from uncalc.services.estimates.drafts import copy_figures
from uncalc.services.monitoring import back_tests, watch
from uncalc.services.permissions import require
from uncalc.services.review import findings, freezing, issuing
from uncalc.services.review.pdf import letterhead
from uncalc.services.review.questions import question_of, warning_question
from uncalc.services.review.rows import ReviewRow, review_rows
from uncalc.services.review.steps import (
    MIN_WORDS,
    SUBMITTED,
    clean_comment,
    is_a_reason,
    require_status,
    set_status,
    worked_on,
)
from uncalc.worksheets.entry import Entry

APPROVED = Action("review.approved", "Approved")
SUPERSEDED = Action("review.superseded", "Superseded")
MAX_ROWS = 400
"""In one signature."""


def sign(
    user: User, chosen: Mapping[int, str], reasons: Mapping[str, str], comment: str = "", *, signature: str
) -> list[Estimate]:
    """Put the chosen estimates in force and freeze their records: all of them, or with InputError none.

    `chosen` has each one's `ReviewRow.token` by its key, `reasons` are by `question_of`, and `signature` is
    from `passwords.sign`. A missing reason is a problem whose place is its question. The reports are left to
    `issuing`.
    """
    require(user, Permission.REVIEW)
    passwords.require_signature(user, signature)
    if not 0 < len(chosen) <= MAX_ROWS:
        raise InputError.at("", f"Select at least one estimate, and at most {MAX_ROWS}.")
    require_libraries()
    reasons, comment = {key: clean_comment(text) for key, text in reasons.items()}, clean_comment(comment)

    # Calculating can take seconds, so it is done with nothing locked, and the checks are then made again.
    rows = _checked_rows(user, chosen)
    laboratory = letterhead()
    _check_answers(rows, reasons, [comment, str(user), laboratory.name, laboratory.address])
    reports = {row.estimate.pk: _report(user, row, reasons, laboratory) for row in rows}

    with transaction.atomic():
        _lock({row.estimate.field_id for row in rows})
        rows = _checked_rows(User.objects.get(pk=user.pk), chosen, rows)
        now, own = timezone.now(), worked_on(user, [row.estimate for row in rows])
        submitted, logo = _submission_times(chosen), freezing.kept_logo(laboratory.logo)
        for row in rows:
            pk = row.estimate.pk
            supersedes = row.earlier.number if row.earlier else ""
            approval = Approval(submitted[pk], str(user), now, pk in own, comment, supersedes)
            report = replace(reports[pk], approval=approval, made_at=now)
            _put_in_force(user, row, report, now, comment)
            freezing.freeze(user, row, report, logo)
        Answer.objects.bulk_create(
            Answer(record_id=row.estimate.pk, code=code, reason=reasons[warning_question(code)])
            for row in rows
            for code in dict.fromkeys(flag.code for flag in row.warnings)
        )
        Submission.objects.filter(pk__in=chosen).delete()
        issuing.schedule()
        # The log may hold results that are later than their data.
        watch.after_change(())
    return [row.estimate for row in rows]


def _lock(fields: set[int]) -> None:
    """Make approvals in one field take turns. Estimates are locked newest first, as in drafting."""
    locked = FieldOfTesting.objects.select_for_update(no_key=True).filter(pk__in=fields)
    list(locked.order_by("pk").values("pk"))
    estimates = Estimate.objects.select_for_update().filter(field__in=fields).active()
    list(estimates.order_by("-pk").values("pk"))


def _checked_rows(user: User, chosen: Mapping[int, str], known: Sequence[ReviewRow] = ()) -> list[ReviewRow]:
    """Return the rows of the chosen estimates, or refuse if any may not be approved as it was seen."""
    require(user, Permission.REVIEW)
    estimates = list(visible_to(user).filter(pk__in=chosen).order_by("pk"))
    if len(estimates) < len(chosen):
        raise InputError.at("", "There is no such estimate.")
    for estimate in estimates:
        require_status(estimate, Status.SUBMITTED, "approved")
    rows = review_rows(estimates, {row.estimate.pk: row.findings for row in known})
    if stale := [
        f"{row.estimate} ({row.estimate.field})" for row in rows if row.token != chosen[row.estimate.pk]
    ]:
        raise ConflictError(
            f"After you opened it, something changed about {'; '.join(stale)}: its data, names, target or "
            "flags, its test method's description, or the estimate in force. Look at it again."
        )
    if problems := [Problem("", text) for text in _refusals(user, rows)]:
        raise InputError(problems)
    return rows


def _refusals(user: User, rows: Sequence[ReviewRow]) -> Iterator[str]:
    barred = () if Laboratory.current().self_approval else worked_on(user, [row.estimate for row in rows])
    first: dict[tuple[int, str], Estimate] = {}
    for row in rows:
        estimate = row.estimate
        if estimate.pk in barred:
            yield f"You worked on {estimate}, so another QA manager must approve it."
        yield from (f"{estimate} is not ready. {obstacle}" for obstacle in row.obstacles)
        if (rival := first.setdefault((estimate.field_id, estimate.kind), estimate)) is not estimate:
            yield f"{rival} and {estimate} are both for {estimate.field}. Choose one of them."


def _check_answers(rows: Sequence[ReviewRow], reasons: Mapping[str, str], also_printed: list[str]) -> None:
    asked: dict[str, str] = {}
    for row in rows:
        for flag in row.flags:
            if question := question_of(flag, row):
                asked[question] = (
                    f"what is serious in {row.estimate.field}"
                    if flag.level == "serious"
                    else f"“{flag.name}”"
                )
    problems = [
        Problem(question, f"Give a reason of at least {MIN_WORDS} words for {what}.")
        for question, what in asked.items()
        if not is_a_reason(reasons.get(question, ""))
    ]
    if warning := fonts.font_warning(" ".join([*also_printed, *(reasons.get(key, "") for key in asked)])):
        problems.append(Problem("", warning))
    if problems:
        raise InputError(problems)


def _report(user: User, row: ReviewRow, reasons: Mapping[str, str], laboratory: Letterhead) -> Report:
    """Return a row's report, with each flag answered. It lacks its approval and its stored entry."""
    estimate = row.estimate
    if kept := findings.kept_calculation(estimate, row.findings.key):
        evaluation, checks = kept
    else:
        opened = detail_of(user, estimate)
        evaluation, checks = opened.complete_evaluation(), back_tests.checks_for(opened)
    return Report(
        estimate.number,
        estimate.field.names,
        evaluation,
        Entry(),
        laboratory,
        str(estimate.prepared_by),
        checks=checks,
        flags=[replace(flag, reason=reasons.get(question_of(flag, row), "")) for flag in row.flags],
        description=row.description,
    )


def _submission_times(chosen: Mapping[int, str]) -> dict[int, datetime]:
    entries = HistoryEntry.objects.filter(estimate__in=chosen).of(SUBMITTED).order_by()
    return dict(entries.values_list("estimate").annotate(Max("at")))


def _put_in_force(user: User, row: ReviewRow, report: Report, now: datetime, comment: str) -> None:
    estimate, earlier = row.estimate, row.earlier
    if earlier:
        set_status(user, earlier, Status.SUPERSEDED, SUPERSEDED, f"Replaced by {estimate}.", now)
    copy_figures(estimate, report.evaluation)
    frozen = [
        ("Uncertainty", earlier.headline if earlier else "", estimate.headline),
        ("Fingerprint", "", report.fingerprint),
    ]
    answers = dict.fromkeys(f"{flag.name}: {flag.reason}" for flag in report.flags or () if flag.reason)
    said = "\n".join(filter(None, [*answers, comment]))
    set_status(user, estimate, Status.APPROVED, APPROVED, said, now, frozen)
