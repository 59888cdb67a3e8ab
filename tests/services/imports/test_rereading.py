"""Logs as 0.1.0 stored them. The file beside this one holds that release's rows for each of `faults/log`."""

import gzip
import io
import json
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.utils import timezone

from tests.log_figures import REPLACE, fault_files, fields_read, fields_stored, recoveries
from tests.qc_log_support import imported, spikes
from uncalc.errors import InputError
from uncalc.models.log import Import, QCResult
from uncalc.readers.log.mapping import Mapping
from uncalc.services.catalogue import registers
from uncalc.services.imports import changes, field_changes, hand_entry, importing, undo

STORED = json.loads(gzip.decompress(Path(__file__).with_name("stored-by-0.1.0.json.gz").read_bytes()))


def upgraded(user, name):
    """Store a log as 0.1.0 did, and return its imports."""
    known, files = registers.load_registers(), {}
    for file, data in fault_files(name):
        files[file] = importing.create_import(user, [(file, io.BytesIO(data))]).files.get()
        Import.objects.filter(state="preview").update(state="imported", imported_at=timezone.now())
    rows = [dict(row) for row in STORED[name]]
    for part, register in known.items():
        register.enter({row[f"{part}__name"] for row in rows})
        for row in rows:
            row[f"{part}_id"] = register.find(row.pop(f"{part}__name"))
    QCResult.objects.bulk_create(QCResult(file=files[row.pop("file__name")], **row) for row in rows)
    groups = field_changes.stored_groups(QCResult.objects.filter(repeated=False), known)
    field_changes.FieldChanges(known, groups).apply(user, "")
    migration = import_module("uncalc.migrations.0008_results_of_earlier_rules")
    migration.forwards(apps, SimpleNamespace(connection=connection))
    return list(Import.objects.order_by("pk"))


def figures(fields):
    return {
        (names, kind): sorted(round(each, 6) for each in recoveries(field, kind))
        for names, field in fields.items()
        for kind in field.series
    }


def read_again(user, source, mapping=REPLACE):
    again = importing.read_again(user, source.pk)
    again = importing.change_mapping(user, again.pk, again.version, mapping)
    return importing.commit_import(user, again.pk, again.version)


@pytest.mark.parametrize("name", STORED)
def test_old_files_add_nothing_until_they_are_read_again_and_that_can_be_undone(analyst, name):
    sources = upgraded(analyst, name)
    before, counted = figures(fields_stored()), set(QCResult.objects.filter(repeated=False))
    for file in fault_files(name):
        again = importing.import_files(analyst, [file], REPLACE)
        assert (again.used, again.left_out) == (0, 0)
    assert set(QCResult.objects.filter(repeated=False)) == counted

    readings = [read_again(analyst, source) for source in sources]
    assert figures(fields_stored()) == figures(fields_read(fault_files(name)))
    readings += [read_again(analyst, source) for source in sources]
    assert not any(each.used or changes.changes_of(each).reread for each in readings[len(sources) :])
    assert figures(fields_stored()) == figures(fields_read(fault_files(name)))

    for reading in reversed(readings):
        undo.undo(analyst, reading.pk, "Not yet")
    assert set(QCResult.objects.filter(repeated=False)) == counted
    assert figures(fields_stored()) == before


@pytest.mark.parametrize("name", ["re-export", "undated", "parent-months-earlier", "serial-dilution"])
def test_a_later_export_with_the_same_rows_repeats_what_was_stored(analyst, name):
    upgraded(analyst, name)
    (file, data), *_ = fault_files(name)
    later = importing.import_files(analyst, [(file, data + b"\n\n")])
    # 0.1.0 had taken 49 of the 60 undated results for repeats.
    assert (later.used, changes.changes_of(later).corrected) == (49 if name == "undated" else 0, 0)


def test_the_preview_says_what_would_change_and_changes_nothing(analyst):
    (source,) = upgraded(analyst, "spike-units")
    again = importing.read_again(analyst, source.pk)
    importing.preview(analyst, again.pk, again.version)
    again.refresh_from_db()
    found = changes.changes_of(again)
    assert (found.changed, found.withdrawn, found.added) == (20, 0, 0)
    assert ("True value", "20 µg/L", "0.02 µg/L") in found.reread[0].differences
    assert set(QCResult.objects.values_list("reference", flat=True)) == {20}


def test_a_held_back_copy_counts_once_the_old_import_is_undone(analyst):
    (source,) = upgraded(analyst, "undated")
    importing.import_files(analyst, fault_files("undated"))
    undo.undo(analyst, source.pk, "Imported again")
    assert QCResult.objects.filter(repeated=False).count() == 60


def test_reading_again_with_another_mapping_keeps_a_correction_by_hand(analyst):
    source = imported(analyst, spikes([996, 95, 105]))
    hand_entry.correct_result(analyst, QCResult.objects.earliest("pk").pk, {"result": "1.4"}, "Slip")
    again = read_again(analyst, source, Mapping(codes={"MS": "ignore"}))
    assert changes.changes_of(again).withdrawn == 2
    assert recoveries(fields_stored()["Copper", "Wastewater"]) == pytest.approx([90])
    with pytest.raises(InputError, match="Undo that first"):
        undo.undo(analyst, source.pk, "Wrong")
    read_again(analyst, source, Mapping())
    assert recoveries(fields_stored()["Copper", "Wastewater"]) == pytest.approx([90, 95, 105])


def test_an_old_result_with_no_time_is_still_known_by_its_laboratory_id(analyst):
    def delivery(name):
        lines = ["Analyte,QC type,Date,Sample ID,Lab ID,Result,True", f"Cu,LCS,2025-01-20,{name},Q7,9,10"]
        return [("a.csv", "\n".join(lines).encode())]

    importing.import_files(analyst, delivery("LCS for K101"))
    QCResult.objects.update(lab_id="", column=-1)
    assert importing.import_files(analyst, delivery("LCS for K102")).repeated == 1
