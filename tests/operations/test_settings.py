import pytest

from uncalc import environment
from uncalc.secret import secret_key


def refusal(capsys, read, *arguments):
    with pytest.raises(SystemExit, match="2"):
        read(*arguments)
    return capsys.readouterr().err


def test_deployment_check_is_clean_behind_tls(install):
    server = install()
    server.environment["UNCALC_URL"] = "https://uncalc.example.org/"
    assert "no issues" in server.run("check", "--deploy", "--fail-level", "WARNING")


def test_missing_driver_says_what_to_install(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(environment, "find_spec", lambda name: None)
    assert "[server]" in refusal(capsys, environment.database, "postgres://u:p@database/uncalc", tmp_path)


@pytest.mark.parametrize(
    "url", ["mysql://u:hidden@h/n", "postgres://u:hidden@h", "postgres://u:hidden@h:x/n"]
)
def test_a_bad_database_url_is_refused_without_repeating_it(capsys, tmp_path, url):
    message = refusal(capsys, environment.database, url, tmp_path)
    assert "DATABASE_URL must look like" in message and "hidden" not in message


@pytest.mark.parametrize("url", ["uncalc.example.org", "https://example.org/uncalc", "https://example.org:x"])
def test_a_bad_address_is_refused(capsys, url):
    assert "UNCALC_URL must look like" in refusal(capsys, environment.address, url)


def test_time_zone_is_the_computers_unless_named(capsys, monkeypatch):
    monkeypatch.setenv("TZ", ":/usr/share/zoneinfo/America/Regina")
    assert environment.time_zone("") == "America/Regina"
    assert environment.time_zone("Europe/Oslo") == "Europe/Oslo"
    assert "UNCALC_TIME_ZONE" in refusal(capsys, environment.time_zone, "Eastern")
    monkeypatch.setenv("TZ", "<+03>-3")
    assert environment.time_zone("") == "UTC"


def test_secret_key_is_private_and_kept_even_without_hard_links(tmp_path, monkeypatch):
    def unsupported(*paths):
        raise PermissionError

    linked = secret_key(tmp_path / "linked")
    monkeypatch.setattr("os.link", unsupported)
    assert len({linked, secret_key(tmp_path / "plain")}) == 2
    for folder in ("linked", "plain"):
        [path] = (tmp_path / folder).iterdir()
        assert path.read_text() == secret_key(tmp_path / folder)
        assert path.stat().st_mode & 0o077 == 0
