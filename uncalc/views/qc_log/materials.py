"""The pages of QC materials."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from uncalc.errors import InputError
from uncalc.forms.materials import MaterialForm, value_rows
from uncalc.models.accounts import Permission
from uncalc.models.materials import Material
from uncalc.names import name_key
from uncalc.services.catalogue.fields import known_names
from uncalc.services.catalogue.registers import NameRegister
from uncalc.services.materials.certificates import read_certificate
from uncalc.services.materials.values import ValueRow, as_row
from uncalc.services.permissions import require
from uncalc.services.qc_log import materials as keeping
from uncalc.views.access import Request, allow
from uncalc.views.qc_log.requests import number_in

PAGE_LENGTH = 50
SPARE_ROWS = 3
MATERIALS = Material.objects.select_related("matrix", "technology")


@allow(Permission.READ)
@require_safe
def materials(request: Request) -> HttpResponse:
    search = request.GET.get("q", "").strip()
    with_value = Q(assigned_values__value__isnull=False)
    every = MATERIALS.annotate(assigned=Count("assigned_values", filter=with_value)).order_by(
        *Material._meta.ordering or ()
    )
    found = [
        each
        for each in every
        if all(name_key(word) in name_key(f"{each} {each.technology or ''}") for word in search.split())
    ]
    page = Paginator(found, PAGE_LENGTH).get_page(request.GET.get("page"))
    context = {"page": page, "search": search, "today": timezone.localdate()}
    return render(request, "qc_log/materials.html", context)


@allow(Permission.PREPARE)
def new_material(request: Request) -> HttpResponse:
    """Add a material or, with `lot_of`, the next lot of one."""
    details, rows = keeping.MaterialDetails("", "LCS", technology=request.GET.get("technology", "")), []
    if earlier := MATERIALS.filter(pk=number_in(request.GET, "lot_of")).first():
        details = keeping.details_of(earlier)._replace(lot="", first_day=timezone.localdate(), last_day=None)
        rows = _stored_rows(earlier)
        if earlier.kind in ("reference_material", "proficiency"):
            rows = [ValueRow(row.analyte, units=row.units) for row in rows]
    return _edit(request, None, details, rows)


@allow(Permission.READ)
def material(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(MATERIALS, pk=pk)
    return _edit(request, found, keeping.details_of(found), _stored_rows(found))


def _stored_rows(found: Material) -> list[ValueRow]:
    return [as_row(value) for value in found.assigned_values.select_related("analyte")]


def _edit(
    request: Request, found: Material | None, details: keeping.MaterialDetails, rows: list[ValueRow]
) -> HttpResponse:
    form, analytes, posted = MaterialForm.of(details), NameRegister("analyte"), request.POST
    context: dict[str, Any] = {"material": found, "version": found and found.version, "factor": "2"}
    if request.method == "POST":
        require(request.user, Permission.PREPARE)
        form, rows = MaterialForm(posted), value_rows(posted)
        context |= {name: posted.get(name, "") for name in ("version", "factor", "reason")}
        try:
            if posted.get("action") == "remove" and found:
                keeping.remove_material(
                    request.user, found.pk, number_in(posted, "version"), context["reason"]
                )
                messages.success(request, f"{found} was removed.")
                return redirect("materials")
            if posted.get("certificate", "").strip():
                rows = _with_certificate(rows, posted["certificate"], analytes, context)
            elif posted.get("action") != "read" and form.is_valid():
                return _save(request, found, form.details(), rows)
        except InputError as error:
            context["errors"] = error.messages
    spare = [ValueRow()] * SPARE_ROWS * request.user.may(Permission.PREPARE)
    context |= {
        "form": form,
        "rows": [(row, bool(row.analyte) and not analytes.find(row.analyte)) for row in rows + spare],
        "known_names": known_names(),
        "lots": keeping.other_lots(found) if found else [],
        "changes": found.value_changes.select_related("analyte", "changed_by") if found else [],
    }
    return render(request, "qc_log/material.html", context)


def _save(
    request: Request, found: Material | None, details: keeping.MaterialDetails, rows: list[ValueRow]
) -> HttpResponse:
    if found:
        version, reason = number_in(request.POST, "version"), request.POST.get("reason", "")
        saved = keeping.change_material(request.user, found.pk, version, details, rows, reason)
    else:
        saved = keeping.add_material(request.user, details, rows)
    messages.success(request, f"{saved} was saved. Its results in the log use these values from now on.")
    return redirect(saved)


def _with_certificate(
    rows: list[ValueRow], text: str, analytes: NameRegister, context: dict[str, Any]
) -> list[ValueRow]:
    """Return the table with pasted rows in place of those for the same analytes, and the rest below."""
    read = read_certificate(text, context["factor"])
    pasted = [row._replace(analyte=analytes.likely_name(row.analyte)) for row in read.rows]
    replaced = {name_key(row.analyte) for row in pasted}
    context |= {"read": read, "certificate": "\n".join(read.unread_lines)}
    return [row for row in rows if any(row) and name_key(row.analyte) not in replaced] + pasted
