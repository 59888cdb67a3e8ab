import signal
import socket

import pytest

from tests.operations.installation import Browser, eventually, link_in
from uncalc.management.commands.serve import names


def test_from_nothing_to_a_recovered_administrator(install):
    desktop = install()
    server = desktop.serve()
    browser = Browser(server.address)
    assert server.address.startswith("127.0.0.1:")
    assert browser.get("/static/uncalc/css/pages.css").status == 200
    assert Browser(server.address, {"Host": "other.example"}).get("/sign-in/").status == 400
    browser.create_first_account(server.output())
    assert "Manager One" in browser.get("/people/").text
    assert "accounts already" in desktop.run("first_account", status=2)
    server.send_signal(signal.SIGTERM)
    assert server.wait(60) == 0

    again = desktop.serve("--port", server.address.partition(":")[2])
    assert browser.get("/people/").status == 200
    assert "first-account" not in again.output()
    assert not (desktop.data / "backups").exists()

    for _ in range(5):
        refusal = browser.submit("/sign-in/", username="manager", password="forgotten")
    assert "locked" in refusal.text
    assert "administrators are: manager" in desktop.run("reset_password", "boss", status=2)
    link, new = link_in(desktop.run("reset_password", "Manager")), "burette flask pipette"
    assert browser.submit(link, password=new, again=new).status == 302
    assert Browser(again.address).submit("/sign-in/", username="manager", password=new).status == 302
    assert ("uncalc reset_password",) in desktop.sql("SELECT who FROM uncalc_historyentry")


def test_an_upgrade_is_backed_up_and_a_downgrade_refused(install):
    desktop = install().extend(1)
    desktop.run("upgrade")
    desktop.python("from extension import records; records.fill()")
    server = desktop.extend(2).serve()
    [backup] = desktop.data.glob("backups/*")
    assert str(backup) in server.output()
    assert desktop.sql("SELECT label FROM extension_record WHERE id = 1") == [("seeded",)]
    desktop.end()

    assert "newer version" in desktop.extend(1).run("serve", "--port", "0", status=2)
    desktop.run("restore", backup, "--overwrite")
    desktop.python("from extension import records; records.check()")


def test_without_pango_pages_work_and_the_terminal_says_what_to_install(install):
    desktop = install()
    (desktop.folder / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    server = desktop.serve()
    eventually(lambda: "apt install libpango" in server.output())
    assert Browser(server.address).get("/sign-in/").status == 200
    assert "Traceback" not in server.output()


def test_a_port_in_use_is_named(install):
    desktop = install()
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is already in use" in desktop.run("serve", "--port", port, status=2)
    assert "0 to 65535" in desktop.run("serve", "--port", 70000, status=2)
    assert not desktop.data.exists()


def test_a_folder_that_cannot_be_written_is_named(install):
    desktop = install()
    desktop.data.parent.write_text("A file, where a folder should be.")
    assert f"{desktop.data} cannot be written to" in desktop.run("serve", "--port", "0", status=2)


def test_a_fresh_machine_needs_no_folder(install):
    assert "Applying uncalc.0001" in install().run("migrate")
    assert "/first-account/" in install().run("first_account")


@pytest.mark.parametrize(
    ("host", "bound", "printed", "allowed"),
    [
        ("localhost", "127.0.0.1", "localhost", "localhost"),
        ("127.0.0.2", "127.0.0.2", "127.0.0.2", "127.0.0.2"),
        ("::1", "::1", "[::1]", "[::1]"),
        ("0.0.0.0", "0.0.0.0", "127.0.0.1", "*"),
        ("::", "::", "[::1]", "*"),
        ("LAB-PC", "192.0.2.7", "lab-pc", "*"),
    ],
)
def test_names_for_a_host(host, bound, printed, allowed):
    assert names(host, bound) == (printed, allowed)
