import datetime as dt

import numpy as np
import pytest

from tests.qc_log_support import LCS, SPIKES, controls, field, imported, row, spikes
from uncalc.models.fields import FieldOfTesting, Matrix
from uncalc.readers.log.mapping import Mapping, Surrogate
from uncalc.services.catalogue.fields import get_or_create_field
from uncalc.services.qc_log import exclusions
from uncalc.services.qc_results import series
from uncalc.services.qc_results.result_set import Period


def test_results_come_oldest_first_with_what_was_recovered(analyst):
    imported(analyst, [*reversed(spikes()), *controls(), row("DUP", 3, 9, parent=11)])
    found = series.results_of(field())
    assert found["MIS"].deviations == pytest.approx([r - 100 for r in SPIKES])
    assert found["MIS"].measured == pytest.approx([r / 100 for r in SPIKES])
    assert found["LCS"].true.tolist() == [2] * len(LCS)
    assert found["MIS"].dates[0] == np.datetime64("2025-01-01T09:30")
    assert found["lab_duplicate"].deviations.tolist() == [20]


def test_a_period_includes_both_its_days_and_the_latest_are_within_it(analyst):
    imported(analyst)
    period = Period(dt.date(2025, 1, 2), dt.date(2025, 1, 5))
    assert series.results_of(field(), period)["MIS"].deviations == pytest.approx([4, -5, 10, -12])
    latest = Period(period.start, period.end, latest=2)
    assert series.results_of(field(), latest)["MIS"].deviations == pytest.approx([10, -12])


def test_spikes_of_any_number_of_fields_take_the_same_queries(analyst, django_assert_num_queries):
    imported(analyst, [each for n in range(30) for each in spikes([90 + n] * 2, analyte=f"Metal {n}")])
    fields = list(FieldOfTesting.objects.select_related("analyte"))
    with django_assert_num_queries(10):
        found = series.results_of_each(fields)
    for each in fields:
        assert found[each.pk].deviations == pytest.approx([int(each.analyte.name[6:]) - 10] * 2)


def test_standards_serve_every_matrix_and_spikes_their_own(analyst):
    imported(analyst)
    soil = get_or_create_field(analyst, ("Copper", "Soil", "ICP"))
    assert series.results_of(soil).keys() == {"LCS"}


def test_a_matrix_can_be_narrowed_to_its_own_standards(analyst):
    imported(analyst, controls() + controls([80, 81], 20, matrix="Clean sand") + spikes())
    exclusions.choose_clean_matrices(analyst, field().matrix, [Matrix.objects.get(name="Clean sand")])
    assert series.results_of(field())["LCS"].deviations == pytest.approx([-20, -19])
    exclusions.choose_clean_matrices(analyst, field().matrix, [])
    assert len(series.results_of(field())["LCS"]) == 10


def test_a_chosen_surrogate_stands_for_spikes_where_there_are_too_few(analyst):
    name = "Toluene-d8 (surr)"
    recovered = [row("N", n, 0.8, 1, analyte=name, matrix="Wastewater") for n in range(7)]
    rows = recovered + controls() + spikes(analyte="Zinc")
    imported(analyst, rows, mapping=Mapping(surrogates=[Surrogate(analyte=name, technology="ICP")]))
    assert series.results_of(field())["MIS"].deviations == pytest.approx([-20] * 7)
    assert len(series.results_of(field(("Zinc", "Wastewater", "ICP")))["MIS"]) == len(SPIKES)
