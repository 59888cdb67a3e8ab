"""Choosing the method of a new estimate, directly or by a few questions about the data at hand."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import urlencode

from uncalc.metrology.registry import NAMES, get_method
from uncalc.models.accounts import Permission
from uncalc.names import PARTS
from uncalc.services.estimates.starters import starters_for
from uncalc.views.access import Request, allow


@dataclass(frozen=True)
class Advice:
    method: str
    tip: str = ""


@dataclass(frozen=True)
class MethodQuestion:
    text: str
    answers: dict[str, "MethodQuestion | Advice"]


_FEW_DATA = MethodQuestion(
    "What can you use instead?",
    {
        "The method's equation, with certificates and tolerances": Advice("budget"),
        "A published reproducibility, or that of proficiency tests": Advice(
            "nordtest", "Under “Control sample”, choose “Published reproducibility”."
        ),
    },
)
_WELL_ABOVE = MethodQuestion(
    "Which QC results do you have?",
    {
        "Recoveries of matrix spikes or laboratory control samples": Advice("nested"),
        "A control sample or duplicates, with a reference material or proficiency tests": Advice("nordtest"),
        "Few or none so far": _FEW_DATA,
    },
)
_NEAR_ZERO = MethodQuestion(
    "Which QC results do you have at the low end?",
    {
        "Raw method blanks or low-level spikes, beside a long-term QC sample": Advice("ccil"),
        "A low control sample, or duplicates of low samples": Advice(
            "nordtest", "Choose two concentration ranges: absolute at the low end, and relative above."
        ),
        "Few or none so far": _FEW_DATA,
    },
)
FIRST_QUESTION = MethodQuestion(
    "What does the test report?",
    {
        "A concentration or other measured amount": MethodQuestion(
            "Do you report results under about ten times the detection limit?",
            {"No, or rarely": _WELL_ABOVE, "Yes": _NEAR_ZERO},
        ),
        "Colonies on a filter or plate": Advice("microbiology"),
        "A most probable number, from tubes or wells": Advice("mpn"),
        "An effect on organisms, such as mortality or an LC50": Advice("toxicity"),
        "Present or absent, pass or fail": Advice("statement"),
        "A result whose reference method states its uncertainty": Advice(
            "statement", "Under “Why there is no estimate”, choose the reference method."
        ),
        "A whole lot, site or stream, from samples that we take": Advice("sampling"),
    },
)


@allow(Permission.PREPARE)
def choose_method(request: Request) -> HttpResponse:
    """Show the next question on the way to a method.

    `answers` holds the position of each answer so far, a digit for each question.
    """
    names = {part: request.GET[part] for part in PARTS if request.GET.get(part)}

    def address(answers: str) -> str:
        return f"?{urlencode({**names, 'answers': answers})}#guide"

    step: MethodQuestion | Advice = FIRST_QUESTION
    path, answered = "", []
    for digit in request.GET.get("answers", ""):
        options = (
            {str(at): text for at, text in enumerate(step.answers)}
            if isinstance(step, MethodQuestion)
            else {}
        )
        if isinstance(step, Advice) or digit not in options:
            break
        answered.append((step.text, options[digit], address(path)))
        step, path = step.answers[options[digit]], path + digit

    methods = {name: (get_method(name), starters_for(name).values()) for name in NAMES}
    context: dict[str, object] = {"methods": methods.values(), "answered": answered}
    if isinstance(step, MethodQuestion):
        context |= {
            "question": step.text,
            "answers": [(t, address(f"{path}{n}")) for n, t in enumerate(step.answers)],
        }
    else:
        context |= {"advised": methods[step.method][0], "tip": step.tip}
    context |= {"field": ", ".join(names.values()), "query": f"?{urlencode(names)}" if names else ""}
    return render(request, "estimates/choose.html", context)
