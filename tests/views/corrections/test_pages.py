from tests.qc_log_support import imported, row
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
