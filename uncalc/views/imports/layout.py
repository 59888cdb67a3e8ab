"""The guided page, on which a person points at a file's own cells; and layouts as files."""

from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.vary import vary_on_headers

from uncalc.errors import InputError
from uncalc.forms import layout as forms
from uncalc.models.accounts import Permission
from uncalc.models.log import Import, ImportFile
from uncalc.readers.layouts import export
from uncalc.readers.layouts.account import open_questions, steps_of
from uncalc.readers.layouts.trial import Trial, try_layout
from uncalc.readers.log.codes import KIND_NAMES
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.results import ResultRow
from uncalc.readers.table import column_letters
from uncalc.services.conflicts import ConflictError
from uncalc.services.imports import files, importing
from uncalc.services.jobs import start
from uncalc.services.qc_results.loading import material_rows
from uncalc.views.access import Request, allow
from uncalc.views.downloads import download

_RESULTS_SHOWN = 12
_KIND_NAMES = {str(kind): name for kind, name in KIND_NAMES.items()}


@allow(Permission.PREPARE)
@vary_on_headers("HX-Request")
def layout(request: Request, pk: int) -> HttpResponse:
    file = get_object_or_404(ImportFile.objects.select_related("source").defer("source__account"), pk=pk)
    source, sheet = file.source, request.GET.get("sheet")
    if source.state != Import.State.PREVIEW:
        return redirect(source)
    try:
        tops = files.tops_of(file)
        table, height = next((each for each in tops if sheet in (None, each[0].sheet)), (None, 0))
        if table is None:
            raise Http404("The file has no such worksheet.")
        tables = [each for each, _ in tops] + files.tables_beside(file)
        read = partial(try_layout, table, tables, Mapping.of(source.mapping), materials=material_rows())
        trial = read(forms.layout_in(request.POST) if request.method == "POST" else None)
        if request.method == "POST":
            trial = read(forms.LayoutForm(trial).changed(request.POST))
    except InputError as error:
        messages.error(request, " ".join(error.messages))
        response = redirect(source)
        return (
            HttpResponse(headers={"HX-Redirect": response.url})
            if "HX-Request" in request.headers
            else response
        )
    if request.POST.get("action") == "save":
        return _preview_with(request, source, trial.mapping)
    context = {
        "source": source,
        "is_whole": height == table.height,
        "version": request.POST.get("version", source.version),
        **_shown(trial),
    }
    return render(
        request,
        "imports/layout_form.html" if "HX-Request" in request.headers else "imports/layout.html",
        context,
    )


def _shown(trial: Trial) -> dict[str, Any]:
    log, block = trial.log, trial.source
    shown = log.results if len(log.results) or log.rows is None else log.rows.plain()
    results = [
        (record, _KIND_NAMES.get(record.kind, record.code), _cell(record))
        for record in shown.take(slice(_RESULTS_SHOWN)).records()
    ]
    return {
        "trial": trial,
        "form": forms.LayoutForm(trial),
        "shapes": forms.SHAPES,
        "role_choices": forms.ROLE_CHOICES,
        "option_choices": forms.OPTION_CHOICES,
        "type_choices": forms.TYPE_CHOICES,
        "lacks": [] if block.skipped else block.lacks,
        "steps": steps_of([each for each in trial.blocks if not each.lacks]),
        "problems": InputError(log.problems[:3]).messages,
        "recurring": [q.subject for q in open_questions(log) if q.topic == "codes" and q in block.questions],
        "unknown": [tally.text for tally, kind in log.codes() if kind is None],
        "counts": log.counts,
        "results": results,
        "result_count": len(log.results),
    }


def _cell(record: ResultRow) -> str:
    return f"{'' if record.column < 0 else column_letters(record.column)}{record.row}"


@allow(Permission.PREPARE)
def layout_file(request: Request, pk: int) -> HttpResponse:
    """Download an import's layout, or apply one that is uploaded."""
    source = get_object_or_404(Import, pk=pk)
    mapping = Mapping.of(source.mapping)
    if request.method != "POST":
        groups = account.layouts if (account := importing.summary_of(source)) else []
        shapes = [group.shape for group in groups if group.shape and group.has_results]
        return download(export.layout_file(mapping, shapes), "application/json", f"layout-{pk}.json")
    try:
        if not (upload := request.FILES.get("layout")):
            raise InputError.at("", "Choose a layout file.")
        given = export.read_layout_file(upload.read(export.MAX_BYTES + 1), upload.name or "")
    except InputError as error:
        messages.error(request, " ".join(error.messages))
        return redirect(source)
    return _preview_with(request, source, mapping.overridden(given))


def _preview_with(request: Request, source: Import, mapping: Mapping) -> HttpResponse:
    if request.POST.get("version") != str(source.version):
        raise ConflictError("The mapping was changed after you opened this page. Check the preview again.")
    source = importing.change_mapping(request.user, source.pk, source.version, mapping)
    start.start_import_job(request.user, source, "preview", version=source.version)
    return redirect(source)
