"""Applying the estimates in force to a table of samples' results. Nothing is stored."""

from collections import Counter
from pathlib import PurePath
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.errors import InputError
from uncalc.forms.sample_results import ApplyForm
from uncalc.metrology.applicability import range_text
from uncalc.metrology.checks.decision import OUTCOMES, probability_text
from uncalc.models.accounts import Permission
from uncalc.models.estimates import Kind
from uncalc.names import PARTS
from uncalc.readers.samples.blocks import IS_QC
from uncalc.reports import tabular
from uncalc.services.estimates import records
from uncalc.services.sample_results.outcomes import OUTSIDE_RANGE, STATUSES, AppliedSample
from uncalc.services.sample_results.tables import AppliedTable
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download, file_name

ROWS_SHOWN = 100
NAMES_SHOWN = 30
QC = "QC results, not samples"
ROWS_COUNTED = 10_000
WORKBOOK_ROWS = 1_048_575


@allow(Permission.READ)
def apply(request: Request) -> HttpResponse:
    form = ApplyForm(request.POST, request.FILES) if request.method == "POST" else ApplyForm()
    context: dict[str, Any] = {"form": form}
    try:
        if form.is_valid():
            upload, with_sampling = form.cleaned_data["file"], form.cleaned_data["with_sampling"]
            applied = AppliedTable(request.user, form.table(), form.defaults, with_sampling=with_sampling)
            if (kind := request.POST.get("download")) in ("csv", "xlsx"):
                return _file(applied, PurePath(upload.name).stem if upload else "Results", kind)
            context |= _shown(applied)
        elif form.is_bound:
            context["errors"] = [f"{field.label}: {error}" for field in form for error in field.errors]
    except InputError as error:
        context["errors"] = error.messages
    if request.headers.get("HX-Request"):
        return render(request, "sample_results/applied.html", context)
    in_force = list(records.all_in_force().values_list(*(f"field__{part}__name" for part in PARTS)))
    names = {part: sorted({row[at] for row in in_force}) for at, part in enumerate(PARTS)}
    context |= {"known_names": names, "in_force": len(in_force)}
    context["has_sampling"] = records.all_in_force(Kind.SAMPLING).exists()
    return render(request, "sample_results/apply.html", context)


def _file(applied: AppliedTable, stem: str, kind: str | None) -> HttpResponse:
    name = file_name(f"{stem} with uncertainty", f".{kind}")
    if kind == "csv":
        return download(tabular.as_csv(applied.headings, applied.rows()), tabular.CSV_TYPE, name)
    if len(applied.table) > WORKBOOK_ROWS:
        raise InputError.at("", f"A workbook has a limit of {WORKBOOK_ROWS:,} rows. Download it as CSV.")
    return download(
        tabular.as_workbook("Results", applied.headings, applied.rows()), tabular.WORKBOOK_TYPE, name
    )


def _shown(applied: AppliedTable) -> dict[str, Any]:
    outcomes = [applied.outcome(at) for at in range(min(len(applied.table), ROWS_COUNTED))]
    statuses = Counter(QC if outcome.remarks == (IS_QC,) else outcome.label for outcome in outcomes)
    lacking = Counter(
        applied.sample(at)[:3] for at, each in enumerate(outcomes) if each.status == "no_estimate"
    )
    flags = [outcome.in_force.flags for outcome in outcomes if outcome.in_force and outcome.warnings]
    decisions: Counter[str] = Counter(outcome.decision.outcome for outcome in outcomes if outcome.decision)
    return {
        "applied": applied,
        "lines": [_line(applied, at, outcome) for at, outcome in enumerate(outcomes[:ROWS_SHOWN])],
        "counts": [
            (label, statuses[label]) for label in (*STATUSES.values(), OUTSIDE_RANGE, QC) if statuses[label]
        ],
        "decisions": [(key, label, decisions[key]) for key, label in OUTCOMES.items() if decisions[key]],
        "in_doubt": len(flags),
        "serious": sum(each[0].level == "serious" for each in flags),
        "lacking": [(", ".join(filter(None, names)), n) for names, n in lacking.most_common(NAMES_SHOWN)],
        "more_lacking": max(len(lacking) - NAMES_SHOWN, 0),
        "estimates": _estimates(outcomes),
        "unread": applied.table.columns_not_read,
        "counted": len(outcomes),
        "rows": len(applied.table),
    }


def _line(applied: AppliedTable, at: int, outcome: AppliedSample) -> dict[str, Any]:
    (block, row), sample, decision = applied.table.locate(at), applied.sample(at), outcome.decision
    chance = decision.probability_outside if decision else None
    return {
        "row": block.source.table.row_numbers[block.source.rows[row]],
        "sample": block.name(row),
        "analyte": sample.analyte,
        "given": " ".join([str(sample.result), sample.units, sample.qualifier]),
        "outcome": outcome,
        "decision": OUTCOMES[decision.outcome] if decision else "",
        "chance": "" if chance is None else probability_text(chance),
    }


def _estimates(outcomes: list[AppliedSample]) -> list[dict[str, Any]]:
    """Return each estimate that gave a figure, those with serious warnings first."""
    given = [each for outcome in outcomes for each in (outcome, outcome.sampling) if each and each.applied]
    used = {each.in_force.estimate.pk: each.in_force for each in given if each.in_force}
    rows = Counter(each.in_force.estimate.pk for each in given if each.in_force)
    return [
        {"in_force": each, "rows": rows[pk], "range": range_text(each.evaluation.output)}
        for pk, each in sorted(
            used.items(),
            key=lambda item: (not any(f.level == "serious" for f in item[1].flags), -rows[item[0]]),
        )
    ]
