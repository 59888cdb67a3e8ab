import io

from tests.access import REVIEWERS, SIGNED_IN, STAFF, Route
from tests.bench_support import material
from tests.qc_log_support import as_csv, field, imported, spikes
from tests.reviewing import approve
from uncalc.models.estimates import Estimate
from uncalc.models.log import QCResult
from uncalc.services.drafts_from_log import drafting
from uncalc.services.imports import importing
from uncalc.services.jobs import start
from uncalc.services.qc_results.result_set import Period
from uncalc.services.review import workflow


def a_field(people):
    imported(people.analyst)
    return [field().pk]


def a_preview(people):
    source = importing.create_import(people.analyst, [("log.csv", io.BytesIO(as_csv(spikes())))])
    importing.preview(people.analyst, source.pk, 1)
    return [source.pk]


def a_job(people):
    return [start.start_drafting(people.analyst, Period(), "").pk]


def a_result_of_a_record(people):
    imported(people.analyst)
    draft = Estimate.objects.get(pk=drafting.draft_field(people.analyst, field()).estimate)
    approve(people.qa_manager, workflow.submit(people.analyst, draft.pk, draft.version))
    return [QCResult.objects.first().pk]


def a_test_method(people):
    imported(people.analyst)
    return [field().technology_id]


ROUTES = {
    "test-methods": Route(STAFF),
    "test-method": Route(STAFF, a_test_method),
    "out-of-control": Route(STAFF, a_test_method, data={"result": 1, "description": "Run again"}),
    "control-limits": Route(REVIEWERS, a_test_method, data={"action": "patterns"}),
    "enter-batch": Route(STAFF, a_test_method),
    "enter-first-batch": Route(STAFF),
    "check-batch": Route(STAFF),
    "save-batch": Route(STAFF),
    "merge-names": Route(REVIEWERS),
    "import-materials": Route(STAFF, lambda people: [imported(people.analyst).pk]),
    "materials": Route(SIGNED_IN),
    "new-material": Route(STAFF, data={"name": "LCS", "kind": "LCS"}),
    "material": Route(
        SIGNED_IN,
        lambda people: [material(people.analyst).pk],
        data={"name": "A", "kind": "LCS", "version": 1},
        post=STAFF,
    ),
    "log": Route(STAFF),
    "field-log": Route(STAFF, a_field),
    "field-log-chart": Route(STAFF, lambda people: [*a_field(people), "LCS"]),
    "draft-field": Route(STAFF, a_field),
    "narrow-standards": Route(STAFF, a_field, data={"clean": 1}),
    "log-result": Route(SIGNED_IN, a_result_of_a_record, data={"reason": "Spilled"}, post=STAFF),
    "imports": Route(STAFF),
    "import": Route(STAFF, a_preview, data={"version": 1, "action": "import"}),
    "import-file": Route(STAFF, lambda people: [imported(people.analyst).files.get().pk]),
    "log-template": Route(STAFF),
    "draft-everything": Route(STAFF),
    "drafted": Route(STAFF, a_job),
    "job-progress": Route(STAFF, a_job),
    "apply": Route(SIGNED_IN),
}
