import shutil

from playwright.sync_api import expect

from tests.browsing import assert_accessible, sign_in
from tests.estimating import downloaded, pdf_text
from tests.support import EXAMPLES
from uncalc.reports import engine
from uncalc.services.standalone.validation.report import validate
from uncalc.views.validation import software


def test_an_assessor_reads_the_page_and_downloads_the_report(page, assessor, tmp_path, monkeypatch):
    for name in ("toxicity-daphnia", "mpn-five-tubes"):
        shutil.copy(EXAMPLES / f"{name}.json", tmp_path)
    monkeypatch.setattr(software, "validate", lambda: validate(tmp_path))
    sign_in(page, assessor)
    page.get_by_role("button", name="Evidence").click()
    page.get_by_role("link", name="Software validation").click()
    page.get_by_text("Toxicity to Daphnia").click()
    expect(page.get_by_text("cuts 26.55 % to 26.5 %")).to_be_visible()
    assert_accessible(page)
    text = pdf_text(downloaded(page, page.get_by_role("link", name="Download the report")))
    assert "run by Assessor One" in text
    assert "Passed: all 4 figures of 2 examples" in text


def test_without_pango_the_page_says_what_to_install(client, analyst, monkeypatch):
    monkeypatch.setattr(engine, "missing_libraries", lambda: "Install Pango.")
    client.force_login(analyst)
    response = client.get("/validation/?format=pdf")
    assert response.status_code == 503
    assert "Install Pango." in response.text
    assert "Passed: all" in response.text
