"""Adding the QC materials that an import holds, and giving their true values."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from uncalc.errors import InputError
from uncalc.models.accounts import Permission
from uncalc.models.log import Import
from uncalc.services.qc_log.found_materials import FoundAnalyte, FoundMaterial, add_found, found_in
from uncalc.views.access import Request, allow


@allow(Permission.PREPARE)
def import_materials(request: Request, pk: int) -> HttpResponse:
    source, posted = get_object_or_404(Import.objects.defer("account"), pk=pk), request.POST
    ticked = set(posted.getlist("add"))

    def typed(found: FoundMaterial, analyte: FoundAnalyte) -> tuple[FoundAnalyte, str, str]:
        box = f"{found.key}-{analyte.name}"
        return analyte, box, posted.get(box, analyte.value).strip()

    rows = [(found, [typed(found, analyte) for analyte in found.analytes]) for found in found_in(source)]
    context: dict[str, Any] = {"source": source, "rows": rows, "ticked": ticked if posted else None}
    if request.method == "POST":
        # A value that was typed is meant, though its material was not ticked.
        chosen = [
            (found, {analyte.name: value for analyte, _, value in cells})
            for found, cells in rows
            if found.key in ticked or any(value not in ("", analyte.value) for analyte, _, value in cells)
        ]
        try:
            added = add_found(request.user, chosen)
        except InputError as error:
            context["errors"] = error.messages
        else:
            count = f"{len(added)} material{'s were' if len(added) > 1 else ' was'}"
            messages.success(request, f"{count} added. Open one to paste its certificate, or to give limits.")
            return redirect("materials")
    return render(request, "qc_log/found_materials.html", context)
