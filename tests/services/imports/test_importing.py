import pytest

from tests.qc_log_support import COPPER, as_csv, controls, counts, field, imported, row, spikes
from uncalc.errors import InputError
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import Import, QCResult
from uncalc.services.catalogue.fields import get_or_create_field
from uncalc.services.imports import files, importing, storage
from uncalc.services.qc_results import series


def field_names():
    return sorted(each.names for each in FieldOfTesting.objects.all())


def test_the_four_counts_add_up_and_the_file_is_kept(analyst):
    rows = [*spikes(), *spikes()[:2], row("MS", 20, 12, 1, 10), row("N", 3, 0.4), row("CCB", 3, 0)]
    source = imported(analyst, rows)
    assert counts(source) == (9, 2, 1, 2)
    assert b"".join(files.parts_of(source.files.get())) == as_csv(rows)
    assert counts(imported(analyst, rows)) == (0, 12, 0, 2)


def test_one_unreadable_cell_keeps_every_file_out(analyst):
    given = [
        ("good.csv", as_csv(spikes())),
        ("bad.csv", as_csv([row("LCS", 0, "abc", 1)])),
        ("a.pdf", b"%PDF-1.4"),
    ]
    with pytest.raises(InputError) as raised:
        importing.import_files(analyst, given)
    assert "a.pdf: This is a PDF" in str(raised.value)
    assert "bad.csv, row 2" in str(raised.value)
    assert not Import.objects.exists()


def test_a_fault_half_way_leaves_nothing(analyst, monkeypatch):
    def write_and_fail(*arguments, write=storage.write):
        write(*arguments)
        raise OSError("disk full")

    monkeypatch.setattr(storage, "write", write_and_fail)
    with pytest.raises(OSError, match="disk full"):
        imported(analyst)
    assert (QCResult.objects.count(), field_names()) == (0, [])


def test_files_of_one_name_are_told_apart(analyst):
    importing.import_files(analyst, [("qc.csv", as_csv(spikes())), ("qc.csv", as_csv(controls()))])
    assert QCResult.objects.filter(kind="LCS").first().place == "qc (2).csv, row 2"


def test_a_clean_matrix_is_a_field_only_until_there_is_another(analyst):
    imported(analyst, controls())
    assert field_names() == [("Copper", "Reagent water", "ICP")]
    imported(analyst, spikes())
    imported(analyst, controls(first_day=30))
    assert field_names() == [COPPER]


def test_standards_serve_a_field_that_was_typed_in(analyst):
    get_or_create_field(analyst, ("COPPER", "Sludge", "icp"))
    imported(analyst, controls())
    assert field_names() == [("COPPER", "Sludge", "icp")]


def test_the_log_follows_a_new_name_and_the_old_name_still_finds_it(analyst):
    imported(analyst)
    analyte = field().analyte
    analyte.name = "Copper, total"
    analyte.save()
    imported(analyst, spikes([99], 40))
    assert field_names() == [("Copper, total", "Wastewater", "ICP")]
    assert len(series.results_of(FieldOfTesting.objects.get())["MIS"]) == 10


def test_rows_exported_again_under_the_new_name_are_repeats(analyst):
    imported(analyst)
    analyte = field().analyte
    analyte.name = "Cu"
    analyte.save()
    assert counts(imported(analyst, spikes(analyte="Cu") + spikes([99], 40, analyte="Cu"))) == (1, 9, 0, 0)


def test_a_usable_copy_takes_over_from_one_that_was_left_out(analyst):
    spike = row("MS", 0, 1.5, 1, sample_id="W1")
    headings = [key for key in spike if key != "parent"]
    del spike["parent"]
    parent = {**spike, "qc_type": "N", "result": 0.6, "reference": ""}
    assert counts(importing.import_files(analyst, [("a.csv", as_csv([spike], headings))])) == (0, 0, 1, 0)
    assert counts(importing.import_files(analyst, [("b.csv", as_csv([spike, parent], headings))])) == (
        1,
        0,
        0,
        1,
    )
    assert series.results_of(field())["MIS"].deviations == pytest.approx([-10])


def test_names_that_are_missing_or_too_long(analyst):
    with pytest.raises(InputError, match="more than 200 characters"):
        imported(analyst, spikes(analyte="x" * 201))
    importing.import_files(analyst, [("a.csv", b"Analyte,QC type,Result,True value\nZinc,LCS,9,10\n")])
    assert field_names() == [("Zinc", "Not stated", "Not stated")]
