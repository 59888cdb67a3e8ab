import io

import pytest
from django.core.management import CommandError, call_command

from tests.qc_log_support import as_csv, controls, row, spikes
from uncalc.models.history import HistoryEntry
from uncalc.models.log import Import, QCResult
from uncalc.services.imports import undo


@pytest.fixture
def run(analyst, tmp_path):
    def run(*flags, user=analyst.username, **files):
        for name, rows in files.items():
            (tmp_path / f"{name}.csv").write_bytes(as_csv(rows))
        paths = [str(tmp_path / f"{name}.csv") for name in files]
        call_command("import", *paths, "--user", user, *flags, stdout=(out := io.StringIO()))
        return out.getvalue()

    return run


def test_a_folder_can_be_given_again_and_again(run):
    assert "8 used" in run(first=controls())
    said = run(first=controls(), second=spikes())
    assert "first.csv is in the log already" in said and "(second.csv): 9 used" in said
    run(first=controls(), second=spikes())
    assert (Import.objects.count(), QCResult.objects.count()) == (2, 17)
    assert "by uncalc import" in str(HistoryEntry.objects.filter(code="import.committed").first().changes)


@pytest.mark.parametrize("odd", [row("XYZ", 0, 1, 1), row("LCS", 40, "one", 1), row("LCS", 0, 1, 2)])
def test_a_file_with_a_question_waits_once_and_the_others_go_in(run, odd):
    for _ in range(2):
        with pytest.raises(CommandError, match=r"\(odd.csv\) waits at(.|\n)*odd.csv, row 2") as raised:
            run(good=controls(), odd=[odd])
        assert raised.value.returncode == 2
    assert sorted(Import.objects.values_list("state", "files__name")) == [
        ("imported", "good.csv"),
        ("preview", "odd.csv"),
    ]
    assert QCResult.objects.count() == 8


def test_a_flag_answers_a_question(run):
    run(first=controls())
    run("--corrections", "replace", "--code", "XYZ=LCS", new=[row("LCS", 0, 1, 2), row("XYZ", 30, 2, 2)])
    assert QCResult.objects.filter(repeated=False).count() == 9


def test_what_a_person_undid_stays_out(run, analyst):
    run(first=controls())
    undo.undo(analyst, Import.objects.get().pk, "Wrong laboratory")
    assert "was undone" in run(first=controls())
    assert not QCResult.objects.exists()


def test_it_needs_someone_who_may_import(run, assessor):
    for user in ("nobody", assessor.username):
        with pytest.raises(CommandError, match="no account"):
            run(user=user, first=controls())
