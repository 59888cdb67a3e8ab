import pytest

from tests.log_figures import fields_stored, recoveries
from tests.qc_log_support import field, imported, row
from uncalc.models.log import QCResult
from uncalc.models.materials import Material
from uncalc.readers.log import reasons
from uncalc.services.qc_results.result_set import DETAILS, QCResultSet, row_of


def test_results_that_wait_for_a_value_count_once_it_is_given(analyst):
    assert imported(analyst, [row("LCS", 0, 1.9), row("MS", 0, 1.5, 1, 0.5)]).left_out == 1
    waiting = QCResult.objects.get(kind="LCS")
    assert row_of(waiting).left_out == reasons.NO_TRUE_VALUE
    material = Material.objects.create(name="Trace metals", kind="LCS", sample_names=["LCS"])
    value = material.assigned_values.create(analyte=field().analyte, value=2000, units="ug/l", standard=20)
    assert recoveries(fields_stored()["Copper", "Wastewater"], "LCS") == pytest.approx([95])
    found = row_of(waiting)
    assert (found.material_id, found.reference, found.reference_standard) == (material.pk, 2, 0.02)
    brief = QCResultSet([field()], omit=DETAILS).for_field(field())
    assert recoveries(brief, "LCS") == pytest.approx([95])
    value.delete()
    assert "LCS" in fields_stored()["Copper", "Wastewater"].unassigned
