from playwright.sync_api import expect

from tests.browsing import assert_accessible
from tests.conftest import PASSWORD
from uncalc.models.laboratory import Laboratory
from uncalc.services.accounts import people


def choose_password(page, button):
    page.get_by_label("New password").fill(PASSWORD)
    page.get_by_label("The same again").fill(PASSWORD)
    assert_accessible(page)
    page.get_by_role("button", name=button).click()


def from_menu(page, user, item):
    page.get_by_role("button", name=user).click()
    page.get_by_role("link", name=item).click()


def test_first_account_invites_an_assessor(page):
    page.context.new_cdp_session(page).send("Emulation.setTimezoneOverride", {"timezoneId": "Europe/Oslo"})
    page.goto("/sign-in/")
    assert_accessible(page)
    page.goto(f"/first-account/{people.first_account_token()}/")
    page.get_by_label("Laboratory's name").fill("River Lab")
    page.get_by_label("Full name").fill("Manager One")
    page.get_by_label("Username").fill("manager")
    choose_password(page, "Create the account")

    from_menu(page, "Manager One", "Laboratory settings")
    expect(page.get_by_label("Time zone")).to_have_value("Europe/Oslo")
    assert Laboratory.current().name == "River Lab"
    assert_accessible(page)

    from_menu(page, "Manager One", "People")
    page.get_by_role("link", name="Add a person").click()
    page.get_by_label("Full name").fill("Assessor One")
    page.get_by_label("Username").fill("assessor")
    page.get_by_label("Role").select_option("Assessor")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_text("must have a last day")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Last day of access").fill("2999-01-31")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_label("One-time link")).to_be_visible()
    page.wait_for_load_state()
    page.get_by_role("button", name="Copy").click()
    link = page.evaluate("navigator.clipboard.readText()")
    assert_accessible(page)
    page.get_by_role("link", name="All people").click()
    expect(page.get_by_text("No password yet")).to_be_visible()
    assert_accessible(page)

    page.context.clear_cookies()
    page.goto(link)
    choose_password(page, "Save and sign in")
    expect(page.get_by_role("button", name="Assessor One")).to_be_visible()
