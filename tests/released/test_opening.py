"""What each release stored, opened by this version. `make.py` says what is in it."""

import gzip
import hashlib
import json
from pathlib import Path

import pytest
from django.core.management import call_command

from tests.operations.conftest import install, postgresql  # noqa: F401
from tests.operations.installation import Browser
from tests.reviewing import attachment_of
from tests.support import run_uncalc

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/contents.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

HISTORY = """
import json
from uncalc.models.history import HistoryEntry
entries = HistoryEntry.objects.order_by("pk").values_list("pk", "who", "action", "reason", "changes")
print(json.dumps(list(entries)))
"""
IMPORT_AGAIN = """
import pathlib
from uncalc.models.accounts import User
from uncalc.services.imports import importing
files = [("again.csv", pathlib.Path({log!r}).read_bytes())]
source = importing.import_files(User.objects.get(username="analyst"), files)
print(source.used, source.repeated)
"""


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@each_release
@pytest.mark.parametrize("stored", ["database", "backup", "backup onto postgresql"])
def test_a_laboratory_opens_whole(install, release, stored):  # noqa: F811
    kept = json.loads((release / "contents.json").read_bytes())
    site = install("postgresql" if "postgresql" in stored else "sqlite")
    if stored == "database":
        site.data.mkdir(parents=True)
        (site.data / "uncalc.sqlite3").write_bytes(
            gzip.decompress((release / "uncalc.sqlite3.gz").read_bytes())
        )
    else:
        site.run("restore", release / "backup.zip")
    browser = Browser(site.serve().address)
    assert json.loads(site.python(HISTORY))[: len(kept["history"])] == kept["history"]

    assert browser.submit("/sign-in/", username="manager", password=kept["password"]).status == 302
    program = Browser(browser.address, {"Authorization": f"Bearer {kept['token']}"})
    for estimate in kept["estimates"]:
        for page in ("", "data/", "result/", "checks/", "review/"):
            assert estimate["number"] in browser.get(f"/estimates/{estimate['id']}/{page}").text, page
        found = json.loads(program.get(f"/api/v1/estimates/{estimate['id']}").text)
        assert found["number"] == estimate["number"]
        if "report" in estimate:
            assert (
                sha256(browser.get(f"/estimates/{estimate['id']}/report.pdf").content) == estimate["report"]
            )
            assert estimate["headline"] in found.values()
            issued = attachment_of(browser.get(f"/estimates/{estimate['id']}/report.pdf").content)
            assert (found["input"], found["output"]) == (issued["input"], issued["output"])
    for address, text in kept.get("pages", {}).items():
        assert text in browser.get(address).text, address
    assert "A new torch" in browser.get("/review/annual/").text
    assert "Spiked twice" in browser.get("/log/results/17/").text
    assert browser.get("/log/files/1/").content == (release / "log.csv").read_bytes()
    assert site.python(IMPORT_AGAIN.format(log=str(release / "log.csv"))) == "0 17"


@each_release
def test_an_issued_report_verifies(release, tmp_path):
    done = run_uncalc("verify", release / "report.pdf", data=tmp_path / "data")
    assert (done.returncode, done.stdout[:9]) == (0, "Verified:"), done.stdout + done.stderr


def test_there_is_a_release_to_open():
    assert RELEASES


def test_every_change_of_the_models_has_its_migration(db, capsys):
    call_command("makemigrations", "uncalc", check=True, dry_run=True)
    assert "No changes detected" in capsys.readouterr().out
