"""An estimate's Review tab: its record, its comparison, what can be done next, and its history."""

from django.core.paginator import Paginator
from django.forms import Form
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from uncalc.errors import InputError
from uncalc.forms.review import ApproveForm, ReturnForm, StepForm, SubmitForm, WithdrawForm
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Status
from uncalc.models.laboratory import Laboratory
from uncalc.services.estimates.detail import get_detail
from uncalc.services.review.context import ReviewContext
from uncalc.services.review.steps import SUBMITTED
from uncalc.services.review.workflow import submitted_by
from uncalc.views.access import Request, allow
from uncalc.views.estimates.context import page_context
from uncalc.views.review.answers import Answers

HISTORY_PAGE = 25
FORMS: dict[str, type[Form]] = {
    "submit": SubmitForm,
    "take_back": StepForm,
    "return": ReturnForm,
    "approve": ApproveForm,
    "withdraw": WithdrawForm,
}


@allow(Permission.READ)
@never_cache
def review(request: Request, pk: int) -> HttpResponse:
    return review_page(request, pk)


def review_page(
    request: Request, pk: int, step: str = "", errors: InputError | list[str] | None = None
) -> HttpResponse:
    """Render the Review tab.

    After a refused `step`, the page shows the estimate as it now is, and keeps what was typed.
    """
    opened = get_detail(request.user, pk)
    estimate, review_context = opened.estimate, ReviewContext(request.user, opened)
    typed, answers, row = request.POST.get("comment", ""), Answers(request.POST), review_context.row
    if isinstance(errors, InputError):
        errors = answers.refused(errors)
    shown = {"version": estimate.version, "seen": row and row.token}
    forms = {
        name: form(auto_id=f"{name}-%s", initial={**shown, "comment": typed if name == step else ""})
        for name, form in FORMS.items()
    }
    offered = _offered(request, review_context)
    asked = row if "approve" in offered else None
    context = {
        "serious": answers.to(asked.serious_question) if asked and asked.serious else None,
        "warnings": answers.to_warnings([asked]) if asked else [],
        "review_context": review_context,
        "forms": {name: forms[name] for name in offered},
        "step": step,
        "errors": errors,
        "unplaced": [*answers.unplaced(), *[typed] * bool(typed and step not in offered)],
        "submission": estimate.history.of(SUBMITTED).first(),
        "page": Paginator(estimate.history.order_by("-id"), HISTORY_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "review/tab.html", {**page_context(opened, opened.evaluation), **context})


def _offered(request: Request, review_context: ReviewContext) -> list[str]:
    user, estimate = request.user, review_context.opened.estimate
    prepares, reviews = user.may(Permission.PREPARE), user.may(Permission.REVIEW)
    if estimate.status == Status.DRAFT:
        possible = {"submit": prepares and not review_context.obstacles, "withdraw": prepares}
    elif estimate.status == Status.SUBMITTED:
        barred = bool(review_context.row and review_context.row.obstacles) or (
            review_context.own_work and not Laboratory.current().self_approval
        )
        possible = {
            "approve": reviews and not barred,
            "return": reviews,
            "take_back": submitted_by(user, estimate),
        }
    else:
        possible = {"withdraw": reviews and estimate.status == Status.APPROVED}
    return [name for name, is_possible in possible.items() if is_possible]
