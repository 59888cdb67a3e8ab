"""Applying the estimates in force to a table of samples' results. Nothing is stored."""

from collections import Counter
from pathlib import PurePath
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from uncalc.errors import InputError
from uncalc.forms.sample_results import ApplyForm
from uncalc.metrology.checks.decision import OUTCOMES, probability_text
from uncalc.models.accounts import Permission
from uncalc.names import PARTS
from uncalc.readers.files import check_size
from uncalc.readers.samples import read_samples
from uncalc.reports import tabular
from uncalc.services.estimates import records
from uncalc.services.sample_results.apply import STATUSES
from uncalc.services.sample_results.tables import AppliedTable
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download, file_name

ROWS_SHOWN = 100
ROWS_COUNTED = 10_000
WORKBOOK_ROWS = 1_048_575


@allow(Permission.READ)
def apply(request: Request) -> HttpResponse:
    form = ApplyForm(request.POST, request.FILES) if request.method == "POST" else ApplyForm()
    context: dict[str, Any] = {"form": form}
    try:
        if form.is_valid():
            upload = form.cleaned_data["file"]
            check_size(upload.size, upload.name)
            table = read_samples(upload.read(), upload.name, form.cleaned_data["decimal_mark"] or None)
            applied = AppliedTable(request.user, table, form.defaults)
            if (kind := request.POST.get("download")) in ("csv", "xlsx"):
                return _file(applied, PurePath(upload.name).stem, kind)
            context |= _shown(applied)
        elif form.is_bound:
            context["errors"] = [f"{field.label}: {error}" for field in form for error in field.errors]
    except InputError as error:
        context["errors"] = error.messages
    if request.headers.get("HX-Request"):
        return render(request, "sample_results/applied.html", context)
    in_force = list(records.all_in_force().values_list(*(f"field__{part}__name" for part in PARTS)))
    names = {part: sorted({row[at] for row in in_force}) for at, part in enumerate(PARTS)}
    return render(
        request, "sample_results/apply.html", context | {"known_names": names, "in_force": len(in_force)}
    )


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
    table, source = applied.table, applied.table.source
    outcomes = [applied.outcome(at) for at in range(min(len(table), ROWS_COUNTED))]
    counts = Counter(outcome.status for outcome in outcomes)
    sample = source.column(
        next((role for role in ("sample_id", "sample_name") if role in source.roles), "lab_id")
    )
    given = source.column("result")
    lines = []
    for at, outcome in enumerate(outcomes[:ROWS_SHOWN]):
        decision = outcome.applied.decision if outcome.applied else None
        chance = decision.probability_outside if decision else None
        lines.append(
            {
                "row": source.table.row_numbers[source.rows[at]],
                "sample": sample[at],
                "analyte": table.analyte[at] or applied.defaults.analyte,
                "given": f"{given[at]} {table.units[at]}",
                "outcome": outcome,
                "status": STATUSES[outcome.status],
                "decision": OUTCOMES[decision.outcome] if decision else "",
                "chance": "" if chance is None else probability_text(chance),
            }
        )
    tallies = [(label, counts[status]) for status, label in STATUSES.items() if counts[status]]
    return {
        "applied": applied,
        "lines": lines,
        "counts": tallies,
        "counted": len(outcomes),
        "rows": len(table),
    }
