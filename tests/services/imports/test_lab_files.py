import json

import pytest

from tests.qc_log_support import counts, field, folder
from tests.support import LAB_FILES, assert_expected, needs_lab_files
from uncalc.models.estimates import Estimate
from uncalc.models.fields import FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.services.drafts_from_log import drafting
from uncalc.services.estimates.detail import get_detail
from uncalc.services.imports import importing
from uncalc.services.standalone.estimate import EstimateOptions, read_fields

pytestmark = needs_lab_files
FOLDERS = ("equis", "equis-three-file", "lims-csv", "lims-xls")


def expected_in(name):
    return [each for each in json.loads((LAB_FILES / "expected.json").read_text()) if each["folder"] == name]


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_drafts_as_expected_and_adds_nothing_the_second_time(analyst, name):
    first = importing.import_files(analyst, folder(name))
    drafting.draft_everything(analyst, report="sop", whole_log=True)
    for case in expected_in(name):
        draft = field((case["analyte"], case["matrix"], case["technology"])).estimates.get()
        assert_expected(get_detail(analyst, draft.pk).evaluation.output_document(), case["expected"])

    def sizes():
        return (
            QCResult.objects.filter(repeated=False).count(),
            FieldOfTesting.objects.count(),
            Estimate.objects.count(),
        )

    before = sizes()
    second = importing.import_files(analyst, folder(name))
    assert {
        outcome.state for outcome in drafting.draft_everything(analyst, report="sop", whole_log=True)
    } <= {"unchanged", "lacking"}
    assert (second.used, second.rows, sizes()) == (0, first.rows, before)
    assert counts(first)[0] > 0


@pytest.mark.parametrize("name", FOLDERS)
def test_drafts_agree_with_the_command_line_and_with_their_own_pages(analyst, name):
    by_command = {
        each.names: each.evaluation.output
        for each in read_fields(folder(name), EstimateOptions()).estimates({})
    }
    importing.import_files(analyst, folder(name))
    drafting.draft_everything(analyst, report="sop", whole_log=True)
    drafts = {
        tuple(part.replace("Not stated", "") for part in e.field.names): e for e in Estimate.objects.all()
    }
    assert drafts.keys() == by_command.keys()
    for names, draft in drafts.items():
        shown = get_detail(analyst, draft.pk).evaluation.output
        assert (draft.expanded, draft.bias, draft.warnings) == (
            shown.expanded,
            shown.bias,
            len(shown.warnings),
        )
        assert shown.expanded == pytest.approx(by_command[names].expanded, rel=1e-7)


@pytest.mark.parametrize("name", ["lims-csv", "lims-xls"])
def test_files_imported_one_at_a_time_give_what_they_give_together(analyst, name):
    for file in folder(name):
        importing.import_files(analyst, [file])
    drafting.draft_everything(analyst, report="sop", whole_log=True)
    for case in expected_in(name):
        draft = field((case["analyte"], case["matrix"], case["technology"])).estimates.get()
        assert_expected(get_detail(analyst, draft.pk).evaluation.output_document(), case["expected"])
