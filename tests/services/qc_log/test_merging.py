import pytest
from django.db import DatabaseError, transaction

from tests.bench_support import STEADY, icp, imported, material, said, series
from tests.qc_log_support import controls, field, spikes
from tests.reviewing import approve
from uncalc.errors import InputError
from uncalc.models.estimates import Estimate, Status
from uncalc.models.fields import Analyte, FieldOfTesting
from uncalc.models.log import QCResult
from uncalc.services.catalogue.registers import MODELS
from uncalc.services.control import limits
from uncalc.services.drafts_from_log import drafting
from uncalc.services.qc_log import merging
from uncalc.services.review import workflow

OTHER = {"analyte": "Kupfer", "matrix": "Effluent", "technology": "6010"}
USUAL = {"analyte": "Copper", "matrix": "Wastewater", "technology": "ICP"}


def merge(user, part="analyte", staying=()):
    source, target = (MODELS[part].named(names[part]).pk for names in (OTHER, USUAL))
    return merging.merge(user, part, source, target, staying, "One thing")


def in_force(analyst, qa_manager, names):
    draft = Estimate.objects.get(pk=drafting.draft_field(analyst, field(names)).estimate)
    approve(qa_manager, workflow.submit(analyst, draft.pk, draft.version))
    return Estimate.objects.get(pk=draft.pk)


@pytest.mark.parametrize("part", MODELS)
def test_results_come_together_and_later_files_with_the_old_name_follow(analyst, qa_manager, part):
    old = {part: OTHER[part]}
    imported(analyst, spikes([90, 91]) + spikes([92], first_day=2, **old))
    merge(qa_manager, part)
    imported(analyst, spikes([92, 93], first_day=2, **old), "later.csv")
    assert [str(each) for each in FieldOfTesting.objects.all()] == ["Copper in Wastewater by ICP"]
    assert series("MIS")[0].values.tolist() == pytest.approx([90, 91, 92, 93])


def test_a_result_that_was_there_under_both_names_counts_once(analyst, qa_manager):
    imported(analyst, spikes([90, 91]))
    imported(analyst, spikes([90, 91, 92], analyte="Kupfer"), "again.csv")
    merge(qa_manager)
    assert series("MIS")[0].values.tolist() == pytest.approx([90, 91, 92])


def test_a_person_chooses_between_estimates_in_force_and_records_keep_their_names(
    analyst, qa_manager, client
):
    imported(analyst, spikes() + spikes(first_day=20, analyte="Kupfer"))
    copper, kupfer = (
        in_force(analyst, qa_manager, (name, "Wastewater", "ICP")) for name in ("Copper", "Kupfer")
    )
    with pytest.raises(DatabaseError), transaction.atomic():
        Estimate.objects.filter(pk=kupfer.pk).update(field=copper.field_id, status=Status.WITHDRAWN)
    for staying in ([], [copper.pk, kupfer.pk]):
        with pytest.raises(InputError, match="Choose which estimate stays"):
            merge(qa_manager, staying=staying)
    merge(qa_manager, staying=[kupfer.pk])
    assert dict(field().estimates.values_list("record__analyte", "status")) == {
        "Copper": "withdrawn",
        "Kupfer": "approved",
    }
    client.force_login(analyst)
    assert client.get(f"/log/fields/{kupfer.field_id}/").url == f"/log/fields/{copper.field_id}/"


def test_limits_and_assigned_values_follow(analyst, qa_manager):
    imported(analyst, controls([108], analyte="Kupfer"))
    limits.set_typed(qa_manager, series()[0], 94, 106, limits.Scope(), "From the method")
    material(analyst, "LCS", ("Kupfer", "2", "mg/L", "", "", "85 %", "115 %"))
    imported(analyst, controls([*STEADY, 80], first_day=1), "later.csv")
    merge(qa_manager)
    assert said() == [
        "Recovery 108.0 %. Above the control limit of 106.0 %.",
        "Recovery 80.0 %. Below the acceptance limit of 85 % and below the control limit of 94.0 %.",
    ]


def test_names_that_a_material_tells_apart_are_not_merged(analyst, qa_manager):
    imported(analyst, controls(analyte="Kupfer"))
    material(analyst, "LCS", ("Kupfer", "2", "mg/L"), ("Copper", "3", "mg/L"))
    with pytest.raises(InputError, match="different values"):
        merge(qa_manager)
    assert QCResult.objects.filter(analyte=Analyte.named("Kupfer"), technology=icp()).count() == 8
