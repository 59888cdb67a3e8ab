import datetime as dt

import pytest

from tests.bench_support import STEADY, imported, material, series
from tests.qc_log_support import controls, field, row
from uncalc.errors import InputError
from uncalc.models.estimates import Estimate
from uncalc.models.history import HistoryEntry
from uncalc.models.materials import Material
from uncalc.services.conflicts import ConflictError
from uncalc.services.drafts_from_log import drafting
from uncalc.services.materials.changes import value_changes
from uncalc.services.materials.values import ValueRow
from uncalc.services.qc_log import materials
from uncalc.services.qc_log.found_materials import found_in


def change(user, stored, *rows, reason="", version=None):
    details, rows = materials.details_of(stored), [ValueRow(*each) for each in rows]
    return materials.change_material(user, stored.pk, version or stored.version, details, rows, reason)


def test_results_that_were_waiting_count_once_their_material_has_a_value(analyst):
    imported(analyst, [row("LCS", n, recovery / 50) for n, recovery in enumerate(STEADY)])
    stored = material(analyst)
    assert [each.key.measure for each in series()] == ["result"]
    change(analyst, stored, ("Copper", "2000", "µg/L"))
    assert series()[0].values.tolist() == pytest.approx(STEADY)
    assert value_changes([field(("Copper", "Reagent water", "ICP"))]) == {}


def test_changing_a_value_takes_a_reason_and_is_shown_to_that_analytes_reviewer(analyst):
    imported(analyst, controls() + controls(analyte="Lead"))
    stored = material(analyst, "LCS", ("Copper", "2", "mg/L", "0.1", "2"), ("Lead", "2", "mg/L"))
    new = ("Copper", "2.2", "mg/L", "0.1", "2"), ("Lead", "2", "mg/L", "0.1", "2")
    with pytest.raises(InputError, match="Say why"):
        change(analyst, stored, *new)
    assert stored.assigned_values.get(analyte__name="Copper").value == 2
    change(analyst, stored, *new, reason="Misread")
    copper, lead = (field((name, "Reagent water", "ICP")) for name in ("Copper", "Lead"))
    assert {pk: [str(each) for each in found] for pk, found in value_changes([copper, lead]).items()} == {
        copper.pk: ["Copper in LCS: 2 ± 0.1 mg/L (k = 2) became 2.2 ± 0.1 mg/L (k = 2)"]
    }
    assert HistoryEntry.objects.of(materials.CHANGED).get().reason == "Misread"


def test_a_change_made_from_a_stale_page_is_refused(analyst):
    stored = change(analyst, material(analyst), ("Copper", "2", "mg/L"))
    with pytest.raises(ConflictError):
        change(analyst, stored, ("Copper", "3", "mg/L"), version=1, reason="Mine")


def test_the_next_lot_ends_the_last_and_lots_pool_as_recoveries(analyst):
    material(analyst, "LCS", ("Copper", "2", "mg/L"), lot="A")
    material(analyst, "LCS", ("Copper", "4", "mg/L"), lot="B", first_day=dt.date(2025, 1, 2))
    assert Material.objects.get(lot="A").last_day == dt.date(2025, 1, 1)
    imported(analyst, [row("LCS", 0, 1.9), row("LCS", 1, 4.2)])
    assert series()[0].values.tolist() == pytest.approx([95, 105])
    with pytest.raises(InputError, match="already"):
        material(analyst, "lcs", lot="b")


def offered(source):
    return [(each.details.name, each.details.lot, each.waiting) for each in found_in(source)]


def test_an_import_asks_once_for_the_true_values_that_it_lacks(client, analyst):
    rows = [row("LCS", n, r / 50) for n, r in enumerate(STEADY)] + [row("ICV", 0, 5.1, 5)]
    rows += [row("CRM", 9, 41, 40, material="Loam", lot="7"), row("LCS", 9, 3, material="Oat")]
    source = imported(analyst, rows)
    assert offered(source) == [("LCS", "", 7), ("Oat", "", 1), ("Loam", "7", 0)]
    lcs, oat, loam = (each.key for each in found_in(source))
    client.force_login(analyst)
    address, posted = f"/log/imports/{source.pk}/materials/", {"add": [oat, loam]}
    refused = client.post(address, posted | {f"{lcs}-Copper": "two"}).text
    assert "LCS, Copper: &quot;two&quot; is not a number." in refused
    assert (Material.objects.count(), 'value="two"' in refused) == (0, True)
    client.post(address, posted | {f"{lcs}-Copper": "2"})
    assert series()[0].values.tolist() == pytest.approx(STEADY)
    assert Material.objects.get(name="Loam").assigned_values.get().value == 40
    assert (
        offered(imported(analyst, [row("LCS2", 20, 2.1), row("LCS", 21, 3, material="oat")], "b.csv")) == []
    )


@pytest.mark.parametrize(("second", "names"), [(2.1, ["CCV"]), (20, ["CCV1", "CCV2"])])
def test_numbered_codes_are_one_material_unless_their_levels_differ(analyst, second, names):
    rows = [row(code, n, result) for n in range(3) for code, result in (("CCV1", 2), ("CCV2", second))]
    assert [name for name, *_ in offered(imported(analyst, rows))] == names


def test_a_draft_follows_its_materials_value(analyst):
    stored = material(analyst, "LCS", ("Copper", "2", "mg/L"))
    imported(analyst, [row("LCS", n, r / 50) for n, r in enumerate(STEADY)])
    drafting.draft_field(analyst, field(("Copper", "Reagent water", "ICP")), report="sop")
    assert Estimate.objects.get().bias == pytest.approx(0, abs=1e-9)
    change(analyst, stored, ("Copper", "2.5", "mg/L"), reason="Misread")
    assert Estimate.objects.get().bias == pytest.approx(-20)
