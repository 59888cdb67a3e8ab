from django.core.files.uploadedfile import SimpleUploadedFile

from tests.log_figures import fault_files, fields_stored
from tests.qc_log_support import imported, row
from uncalc.models.log import Import
from uncalc.services.qc_results.corrections import unsettled


def test_two_versions_are_settled_with_a_reason(client, analyst):
    for result in (19.9, 1.99):
        imported(analyst, [row("LCS", 0, result, 2, sample_id="<b>L1")])
    client.force_login(analyst)
    page = client.get("/log/corrections/").text
    assert "19.9 mg/L → <strong>1.99 mg/L" in page and "&lt;b&gt;L1" in page
    form = {"correction": [unsettled().get().pk], "answer": "replace"}
    assert "Give the reason" in client.post("/log/corrections/", form).text
    assert "There are none" in client.post("/log/corrections/", form | {"reason": "Slip"}, follow=True).text
    assert "Someone has settled" in client.post("/log/corrections/", form | {"reason": "Slip"}).text


def test_a_corrected_file_is_previewed_replaced_and_read_again(client, analyst):
    client.force_login(analyst)

    def send(**form):
        source = Import.objects.latest("pk")
        return client.post(source.get_absolute_url(), {"version": source.version, **form}, follow=True).text

    for name, data in fault_files("spike-amount"):
        page = client.post("/log/imports/", {"files": [SimpleUploadedFile(name, data)]}, follow=True).text
        send(action="import")
    assert "20 corrections" in page and "True value: 2 mg/L → <strong>1 mg/L" in page
    send(action="preview", corrections="replace")
    assert "The earlier versions were replaced" in send(action="import")
    assert len(fields_stored()["B1", "Water"].series["MIS"]) == 20
    assert (
        "No figure changes"
        in client.post(f"/log/imports/{Import.objects.latest('pk').pk}/again/", follow=True).text
    )
