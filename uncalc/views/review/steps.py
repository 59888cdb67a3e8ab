"""What the Review tab's buttons post to. A visit, as after signing in again, shows the tab."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.debug import sensitive_post_parameters

from uncalc.errors import InputError, UnavailableError
from uncalc.forms.review import PasswordForm, error_messages
from uncalc.models.accounts import Permission, User
from uncalc.models.estimates import Estimate
from uncalc.services.review import signing, workflow
from uncalc.views.access import Request, allow
from uncalc.views.review.answers import Answers
from uncalc.views.review.tab import FORMS, review_page


@allow(Permission.PREPARE)
def submit(request: Request, pk: int) -> HttpResponse:
    return _take(request, pk, "submit", workflow.submit, "{} is submitted for review.")


@allow(Permission.PREPARE)
def take_back(request: Request, pk: int) -> HttpResponse:
    return _take(request, pk, "take_back", workflow.take_back, "{} is a draft again.")


@allow(Permission.REVIEW)
def return_to_analyst(request: Request, pk: int) -> HttpResponse:
    return _take(request, pk, "return", workflow.return_to_analyst, "{} is returned, with your comment.")


@allow(Permission.REVIEW)
@sensitive_post_parameters("password")
def approve(request: Request, pk: int) -> HttpResponse:
    answers = Answers(request.POST)

    def sign(user: User, pk: int, seen: str, comment: str, *, signature: str) -> Estimate:
        return signing.sign(user, {pk: seen}, answers.reasons, comment, signature=signature)[0]

    service = sign if answers.reasons else workflow.approve
    return _take(request, pk, "approve", service, "{} is approved and in force.")


@allow(Permission.PREPARE)
def withdraw(request: Request, pk: int) -> HttpResponse:
    return _take(request, pk, "withdraw", workflow.withdraw, "{} is withdrawn.")


@allow(Permission.PREPARE)
def start_next(request: Request, pk: int) -> HttpResponse:
    if request.method != "POST":
        return redirect("estimate-review", pk)
    draft = workflow.start_from(request.user, pk)
    messages.info(request, f"{draft} starts as a copy. Replace its QC results with those of the new period.")
    return redirect("estimate-data", draft.pk)


def _take(request: Request, pk: int, step: str, service: Callable[..., Estimate], news: str) -> HttpResponse:
    if request.method != "POST":
        return redirect("estimate-review", pk)
    form = FORMS[step](request.POST)
    if isinstance(form, PasswordForm):
        service = partial(service, signature=form.signature(request, request.user))
    if form.is_valid():
        given: dict[str, Any] = form.cleaned_data
        arguments = [given[name] for name in ("version", "seen", "comment") if name in given]
        try:
            messages.success(request, news.format(service(request.user, pk, *arguments)))
        except InputError as error:
            return review_page(request, pk, step, error)
        except UnavailableError as error:
            return review_page(request, pk, step, str(error).splitlines())
        return redirect("estimate-review", pk)
    return review_page(request, pk, step, error_messages(form))
