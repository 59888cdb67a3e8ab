import hashlib
import json
import sqlite3
import threading
from contextlib import closing
from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.operations.extension.records import ROWS
from tests.operations.installation import Browser, Installation
from uncalc.errors import InputError
from uncalc.services.maintenance.backups import archive

CHECK = "from extension import records; records.check()"
DATABASES = ["sqlite", "postgresql"]


@pytest.fixture(scope="module")
def backup(tmp_path_factory):
    source = Installation(tmp_path_factory.mktemp("backup") / "source").extend(1)
    source.run("upgrade")
    source.python("from extension import records; records.fill(); records.check()")
    source.run("backup", source.folder / "backup.zip")
    return source.folder / "backup.zip"


def contents(path):
    with ZipFile(path) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def altered(backup, path, change, checksums=True):
    members = contents(backup)
    manifest = json.loads(members["manifest.json"])
    change(manifest, members)
    for name, table in manifest["tables"].items() if checksums else ():
        table["sha256"] = hashlib.sha256(members[f"tables/{name}.jsonl"]).hexdigest()
    with ZipFile(path, "w") as zipped:
        for name, data in (members | {"manifest.json": json.dumps(manifest)}).items():
            zipped.writestr(name, data)
    return path


def test_sqlite_to_postgresql_and_back_is_exact(install, backup, tmp_path):
    server, desktop = install("postgresql").extend(1), install().extend(1)
    server.run("restore", backup)
    server.run("backup", tmp_path / "second.zip")
    desktop.run("restore", tmp_path / "second.zip")
    desktop.run("backup", tmp_path / "third.zip")
    first, third = contents(backup), contents(tmp_path / "third.zip")
    assert first.keys() == third.keys()
    # PostgreSQL writes the same JSON with other characters, and CHECK compares that table's values.
    assert {name for name in first if first[name] != third[name]} <= {
        "manifest.json",
        "tables/extension_record.jsonl",
    }
    for installation in (server, desktop):
        # One row was seeded and one deleted, whose key is not given out again.
        assert installation.python(f"{CHECK}; print(records.next_key())") == str(len(ROWS) + 3)


@pytest.mark.parametrize(("database", "migrations"), [("sqlite", 2), ("postgresql", 2), ("sqlite", 3)])
def test_an_earlier_versions_backup_is_migrated(install, backup, database, migrations):
    later = install(database).extend(migrations)
    later.run("restore", backup)
    later.python(f"{CHECK}; from uncalc.services.maintenance import schema; assert schema.is_current()")
    assert later.sql("SELECT label, length FROM extension_record WHERE id = 1") == [("seeded", 6)]


@pytest.mark.parametrize("database", DATABASES)
def test_overwriting_must_be_asked_for_and_is_all_or_nothing(install, backup, tmp_path, database):
    target = install(database).extend(1)
    target.run("restore", backup)
    target.sql("UPDATE uncalc_user SET name = 'Changed Since'")
    assert "--overwrite" in target.run("restore", backup, status=2)

    def lose_the_users(manifest, members):
        members["tables/uncalc_user.jsonl"] = b""

    broken = altered(backup, tmp_path / "broken.zip", lose_the_users)
    assert "nothing was changed" in target.run("restore", broken, "--overwrite", status=2)
    assert target.sql("SELECT name FROM uncalc_user") == [("Changed Since",)]

    target.run("restore", backup, "--overwrite")
    target.python(CHECK)
    assert target.sql("SELECT action FROM uncalc_historyentry ORDER BY id") == [
        ("Tried",),
        ("Restored backup",),
    ]
    if database == "sqlite":
        with closing(sqlite3.connect(max(target.data.glob("backups/*.sqlite3")))) as kept:
            assert kept.execute("SELECT name FROM uncalc_user").fetchall() == [("Changed Since",)]


def test_a_ruined_sqlite_file_is_set_aside(install, backup):
    target = install().extend(1)
    target.data.mkdir(parents=True)
    (target.data / "uncalc.sqlite3").write_bytes(b"ruined" * 1000)
    assert "cannot be used" in target.run("upgrade", status=2)
    target.run("restore", backup, "--overwrite")
    assert target.sql("SELECT name FROM uncalc_user") == [("Manager One",)]
    assert [path.read_bytes() for path in target.data.glob("backups/*")] == [b"ruined" * 1000]


def test_a_newer_backup_is_refused_before_anything_is_made(install, backup):
    earlier = install()
    assert "newer version" in earlier.run("restore", backup, status=2)
    assert "No such file" in earlier.run("restore", "missing.zip", status=2)
    assert not earlier.data.exists()


@pytest.fixture(scope="module")
def small_backup(backup):
    def strip(manifest, members):
        manifest.update(migrations=[], files=[], tables={"uncalc_user": manifest["tables"]["uncalc_user"]})
        for name in set(members) - {"tables/uncalc_user.jsonl"}:
            del members[name]

    return altered(backup, backup.with_name("small.zip"), strip)


def read(path):
    with archive.opened(path) as opened:
        return opened.manifest, list(opened.rows("uncalc_user"))


@given(place=st.floats(0, 1, exclude_max=True), flip=st.integers(1, 255), cut=st.booleans())
def test_damage_is_refused_or_harmless(small_backup, place, flip, cut):
    data = bytearray(small_backup.read_bytes())
    at = int(place * len(data))
    data[at] ^= flip
    damaged = small_backup.with_name("damaged.zip")
    damaged.write_bytes(data[:at] if cut else data)
    whole = read(small_backup)
    try:
        assert read(damaged) == whole
    except InputError as error:
        assert "damaged" in str(error)


def test_an_edited_or_later_file_is_refused(small_backup, tmp_path):
    def edit(manifest, members):
        members["tables/uncalc_user.jsonl"] = members["tables/uncalc_user.jsonl"].replace(b"One", b"Two")

    with pytest.raises(InputError, match="damaged"):
        read(altered(small_backup, tmp_path / "edited.zip", edit, checksums=False))
    with pytest.raises(InputError, match="newer version"):
        read(altered(small_backup, tmp_path / "later.zip", lambda manifest, _: manifest.update(format=2)))


@pytest.mark.parametrize("database", DATABASES)
def test_a_backup_while_serving_is_of_one_moment(install, tmp_path, database):
    busy = install(database)
    server = busy.serve()
    browser = Browser(server.address)
    browser.create_first_account(server.output())
    stop, statuses = threading.Event(), []

    def add_people():
        while not stop.is_set():
            person = {"username": f"person-{len(statuses)}", "name": "Person", "role": "analyst"}
            statuses.append(browser.submit("/people/new/", **person).status)

    adding = threading.Thread(target=add_people)
    adding.start()
    try:
        busy.run("backup", tmp_path / "busy.zip")
    finally:
        stop.set()
        adding.join()
    members = contents(tmp_path / "busy.zip")
    accounts = members["tables/uncalc_user.jsonl"].count(b"\n")
    assert members["tables/uncalc_historyentry.jsonl"].count(b"Created account") == accounts > 1
    assert set(statuses) == {302}
    assert "tables/django_session.jsonl" not in members


def test_a_backup_that_cannot_be_written_says_why(install):
    fresh = install()
    assert "database is empty" in fresh.run("backup", "empty.zip")
    assert "nowhere" in fresh.run("backup", "nowhere/backup.zip", status=2)
    assert "own files" in fresh.run("backup", fresh.data / "uncalc.sqlite3", status=2)


@pytest.mark.django_db(transaction=True)
def test_a_full_disk_leaves_the_last_backup(tmp_path, monkeypatch):
    from uncalc.services.maintenance.backups.create import back_up

    def full(*arguments):
        raise OSError(28, "No space left on device")

    (tmp_path / "backup.zip").write_bytes(b"yesterday's")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        back_up(tmp_path / "backup.zip")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"yesterday's"]
