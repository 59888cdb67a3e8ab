import errno

from django.urls import reverse

from tests.browsing import sign_in
from tests.conftest import PASSWORD
from uncalc.services.accounts import passwords


def test_a_form_that_could_not_be_saved_is_sent_again_without_retyping(page, analyst, monkeypatch):
    def no_room(*arguments, **named):
        monkeypatch.undo()
        raise OSError(errno.ENOSPC, "No space left on device")

    page.goto("/sign-in/")
    monkeypatch.setattr(passwords, "check_credentials", no_room)
    page.get_by_label("Username").fill(analyst.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    assert "disk is full" in page.get_by_role("alert").inner_text()
    assert PASSWORD not in page.content()
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Try again").click()
    page.wait_for_url("/")


def test_an_upload_that_is_too_large_is_stopped_in_the_page(page, analyst, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2_100_000_000)
    sign_in(page, analyst)
    page.goto(reverse("imports"))
    box = page.locator("input[type=file]").first
    box.set_input_files(tmp_path / "huge.csv")
    assert "These come to 2.1 GB" in box.evaluate("box => box.validationMessage")
