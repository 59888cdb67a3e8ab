import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.bench_support import STEADY, found, icp, imported, material, said, series
from tests.qc_log_support import controls, field, row, spikes
from uncalc.models.fields import Analyte
from uncalc.models.log import QCResult
from uncalc.models.materials import Material
from uncalc.services.control import summaries


@pytest.fixture(autouse=True)
def signed_in(client, qa_manager):
    client.force_login(qa_manager)


def test_the_test_methods_page_shows_each_analytes_latest_and_reads_no_more_for_more(client, analyst):
    def page():
        summaries.refresh()
        with CaptureQueriesContext(connection) as queries:
            return client.get(icp().get_absolute_url()).text, len(queries)

    imported(analyst, controls([*STEADY, 130]))
    _, few = page()
    imported(analyst, [r for n in range(9) for r in spikes([*STEADY, 50 + n], analyte=f"<b>{n}")], "b.csv")
    text, many = page()
    assert many == few
    assert re.findall(r'class="out" title[^>]*>■ ([\d.]+)', text) == [f"{50 + n}.0" for n in range(9)] + [
        "130.0"
    ]
    assert "<b>" not in text
    assert "10 results" in client.get("/test-methods/").text
    client.post(
        f"/test-methods/{icp().pk}/out-of-control/",
        {"result": [a.pk for a in found()], "description": "Run again"},
    )
    assert "No unexplained result" in page()[0]


def test_a_chart_is_split_by_level_lot_and_instrument_and_keeps_its_verdicts(client, analyst):
    rows = [*controls(STEADY, instrument="A", lot="1"), row("LCS", 9, 6.5, 5, instrument="B", lot="2")]
    imported(analyst, rows + spikes())
    for split in ("instrument=B", "lot=lot+2", "level=5+mg%2FL"):
        page = client.get(f"/log/fields/{field().pk}/?kind=LCS&{split}")
        assert [(line.value, line.cause) for line in page.context["lines"]] == [
            (130, "Above the provisional control limit of 106.0 %.")
        ]
        assert split in client.get(f"/log/fields/{field().pk}/?kind=LCS").text
        picture = html.unescape(re.search(r'<img src="(/page/log[^"]+)', page.text)[1])
        assert b"Provisional control limits" in client.get(picture).content
    assert "No result is in this period" in client.get(f"/log/fields/{field().pk}/?start=2030-01-01").text


def test_an_in_house_control_gives_a_precision(client, analyst):
    imported(analyst, [row("LCS", n, r / 10, material="Oat") for n, r in enumerate(STEADY)] + spikes())
    text = client.get(f"/log/fields/{field().pk}/?kind=LCS").text
    assert "7 results in use: mean 10.00, standard deviation 0.200 (2.00 %)" in text


def test_limits_are_set_only_from_a_baseline_that_was_shown(client, analyst):
    imported(analyst, controls([*STEADY, 107, 108, 107]))
    address = f"/test-methods/{icp().pk}/control-limits/"
    form = {"end": "2025-01-07", "series": series()[0].ids[0], "reason": "Validation", "action": "baseline"}
    unseen = client.post(address, form | {"shown": client.get(address).context["form"].shown})
    assert ("look at them first" in unseen.text, "94.0 to 106.0" in unseen.text, said()) == (True, True, [])
    client.post(address, form | {"shown": unseen.context["form"].shown})
    assert len(said()) == 3
    one = f"{address}?result={form['series']}"
    client.post(one, {"lower": "90", "upper": "107,5", "reason": "From the method", "action": "typed"})
    assert said() == ["Recovery 108.0 %. Above the control limit of 107.5 %."]


def test_a_certificate_is_read_into_the_table_and_saved_only_when_asked(client, analyst):
    imported(analyst, controls())
    form = {"name": "Loam", "kind": "reference_material", "factor": "2", "action": "save"}
    page = client.post("/log/materials/new/", form | {"certificate": "Cu 20.1 ± 0.4 mg/kg\nPage 2"})
    [(read, is_new), *_] = page.context["rows"]
    assert (read.analyte, is_new, page.context["certificate"], Material.objects.count()) == (
        "Copper",
        False,
        "Page 2",
        0,
    )
    client.post("/log/materials/new/", form | read._asdict())
    value = Material.objects.get().assigned_values.get()
    assert (value.analyte, value.value, value.standard) == (Analyte.named("Copper"), 20.1, 0.2)


def test_a_refused_change_of_a_material_keeps_what_was_typed(client, analyst):
    stored = material(analyst, "LCS", ("Copper", "2", "mg/L"))
    form = {
        "name": "LCS",
        "kind": "LCS",
        "lot": "K9",
        "version": 1,
        "analyte": "Copper",
        "value": "2.25",
        "units": "mg/L",
    }
    text = client.post(stored.get_absolute_url(), form).text
    assert all(each in text for each in ("Say why they change", 'value="2.25"', 'value="K9"'))


def test_a_correction_changes_only_what_was_typed_and_keeps_the_old_version(client, analyst):
    imported(analyst, controls([996]))
    old = QCResult.objects.get()
    form = {"action": "correct", **client.get(old.get_absolute_url()).context["form"].initial}
    refused = client.post(old.get_absolute_url(), form | {"result": "1.9.92", "correction": "A slip"})
    assert ("not a number" in refused.text, 'value="A slip"' in refused.text) == (True, True)
    assert "Give the reason" in client.post(old.get_absolute_url(), form | {"result": "1.992"}).text
    client.post(old.get_absolute_url(), form | {"result": "1.992", "correction": "A slip"})
    new = QCResult.objects.get(repeated=False)
    assert (new.recovery, new.analysed, found()) == (pytest.approx(99.6), old.analysed, [])
    assert new.get_absolute_url() in client.get(old.get_absolute_url()).text


def test_the_merge_is_shown_before_it_is_made(client, analyst):
    imported(analyst, spikes() + spikes(first_day=20, analyte="Kupfer"))
    address = f"/log/names/?source={Analyte.named('Kupfer').pk}&target={Analyte.named('Copper').pk}"
    assert "Kupfer in Wastewater by ICP joins Copper in Wastewater by ICP" in client.get(address).text
    assert Analyte.objects.count() == 2
    client.post(address, {"reason": "One metal"})
    assert len(series("MIS")[0].at) == 18
