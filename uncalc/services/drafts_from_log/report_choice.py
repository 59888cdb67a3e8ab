"""Which figure a draft from the log reports."""

from uncalc.errors import InputError
from uncalc.models.accounts import User
from uncalc.models.history import Action, HistoryEntry
from uncalc.services import history
from uncalc.services.drafts_from_log.standing import Standing
from uncalc.worksheets.from_log.drafter import chooses_report

FIGURES = {"bias_inclusive": "The bias-inclusive figure", "sop": "The SOP's figure"}
CHOSEN = Action("drafting.report_chosen", "Chose the figure that drafts report")


def remembered() -> str:
    """Return the laboratory's last choice. It starts as the bias-inclusive figure."""
    changes = (
        HistoryEntry.objects.filter(code=CHOSEN.code)
        .order_by("-id")
        .values_list("changes", flat=True)
        .first()
    )
    return changes[0][2] if changes else next(iter(FIGURES))


def choose(user: User, report: str) -> str:
    """Remember a choice, and return it. With none, return the last."""
    last = remembered()
    if report and report not in FIGURES:
        raise InputError.at("report", f"must be one of {', '.join(FIGURES)}.")
    if report and report != last:
        history.record(user, CHOSEN, "Drafts from the log", [("Figure to report", last, report)])
    return report or last


def for_field(standing: Standing, method: str, asked: str) -> str:
    """Return what is asked for, unless the estimate in force, or a person in the draft, has chosen."""
    draft, in_force = standing.draft(method), standing.in_force
    has_chosen = in_force is not None and chooses_report(in_force.method)
    if draft:
        own, selection = draft.settings.get("report", "sop"), standing.entry(draft).selection
        return own if has_chosen or (selection and own != selection.options.report) else asked
    return in_force.settings.get("report", "sop") if in_force and has_chosen else asked
