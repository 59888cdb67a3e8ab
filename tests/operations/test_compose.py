"""docker-compose.yml, read and then run as plain processes. No container is built or started."""

import json
import re
import secrets
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
import yaml

from tests.operations.installation import UNCALC, Browser, eventually, free_port, link_in
from tests.operations.test_worker import begin_task, statuses
from tests.support import ROOT, program

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()
PROXY = {"Host": "uncalc.example.org", "X-Forwarded-Proto": "https", "Origin": "https://uncalc.example.org"}


def interpolated(text, given):
    """As Compose reads ${NAME:?message} and ${NAME:-default}."""

    def value(match):
        name, sign, otherwise = match.groups()
        return given[name] if sign == "?" else given.get(name, otherwise)

    return re.sub(r"\$\{(\w+):([?-])([^}]*)\}", value, text)


def test_secrets_have_no_default():
    uses = [
        value
        for service in SERVICES.values()
        for name, value in service["environment"].items()
        if re.search("PASSWORD|SECRET|DATABASE_URL", name)
    ]
    assert len(uses) == 7
    for value in uses:
        with pytest.raises(KeyError):
            interpolated(value, {})


def test_services_are_checked_ordered_and_stateless():
    assert SERVICES["migrate"]["depends_on"] == {"database": {"condition": "service_healthy"}}
    for name in ("web", "worker"):
        assert SERVICES[name]["depends_on"] == {"migrate": {"condition": "service_completed_successfully"}}
        assert not SERVICES[name].keys() & {"container_name", "user"}
        assert SERVICES[name].get("volumes", []) == ["backups:/backups"] * (name == "worker")
        zone = SERVICES[name]["environment"]["UNCALC_TIME_ZONE"]
        assert interpolated(zone, {"UNCALC_TIME_ZONE": "Asia/Dhaka"}) == "Asia/Dhaka"
    mounted = {volume.split(":")[0] for service in SERVICES.values() for volume in service.get("volumes", [])}
    assert mounted == set(COMPOSE["volumes"])
    published = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert [interpolated(port, {}) for port in published] == ["127.0.0.1:8000:8000"]
    database = SERVICES["database"]["environment"]
    url = urlsplit(interpolated(SERVICES["web"]["environment"]["DATABASE_URL"], {"POSTGRES_PASSWORD": "p"}))
    assert (url.hostname, url.username, url.path[1:]) == (
        "database",
        database["POSTGRES_USER"],
        database["POSTGRES_DB"],
    )


def test_image_is_not_root_and_has_its_files():
    assert re.findall(r"^USER (.+)", DOCKERFILE, re.MULTILINE) == ["10001"]
    health, command = (json.loads(line) for line in re.findall(r"CMD (\[.+)", DOCKERFILE))
    assert (["CMD", *health], command) == (SERVICES["web"]["healthcheck"]["test"], SERVICES["web"]["command"])
    copied = {
        name for line in re.findall(r"^COPY (.+)", DOCKERFILE, re.MULTILINE) for name in line.split()[:-1]
    }
    assert copied == set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert [name for name in copied if not (ROOT / name).exists()] == []


def on_this_machine(command, port):
    """A container's command, with this checkout's programs and a free port on loopback."""
    name, *arguments = command
    programs = {"uncalc": UNCALC, "python": [sys.executable], "gunicorn": [sys.executable, "-m", "gunicorn"]}
    arguments = [word.replace("/backups", "backups") for word in arguments]
    arguments = [re.sub(r"(0\.0\.0\.0|127\.0\.0\.1):8000", f"127.0.0.1:{port}", word) for word in arguments]
    return [*(programs.get(name) or [program(name)]), *(str(port) if w == "5432" else w for w in arguments)]


def test_its_commands_serve_and_outlast_a_crash_of_the_database(install, postgresql):
    site = install("postgresql").extend(0)
    database = urlsplit(site.environment["DATABASE_URL"])
    given = {
        "POSTGRES_PASSWORD": database.password,
        "UNCALC_SECRET_KEY": secrets.token_hex(32),
        "UNCALC_URL": PROXY["Origin"],
    }
    assert (
        SERVICES["migrate"]["environment"]
        == SERVICES["web"]["environment"]
        == SERVICES["worker"]["environment"]
    )
    for name, value in SERVICES["web"]["environment"].items():
        here = f"127.0.0.1:{database.port}{database.path}"
        site.environment[name] = interpolated(value, given).replace("database:5432/uncalc", here)
    site.environment["HOME"] = str(site.folder)
    site.environment.pop("XDG_RUNTIME_DIR", None)

    def start(service, port=None):
        return site.start(on_this_machine(SERVICES[service]["command"], port))

    def healthy(service, port=None):
        check = on_this_machine(SERVICES[service]["healthcheck"]["test"][1:], port)
        return subprocess.run(check, env=site.environment, capture_output=True).returncode == 0

    assert healthy("database", database.port) and not healthy("worker")
    migrate = start("migrate")
    assert migrate.wait(300) == 0, migrate.output()
    assert link_in(migrate.output()).startswith("https://uncalc.example.org/")
    ports = [free_port(), free_port()]
    webs, worker = [start("web", port) for port in ports], start("worker")
    eventually(lambda: all(healthy("web", port) for port in ports))
    assert healthy("worker")

    browser = Browser(f"127.0.0.1:{ports[0]}", PROXY)
    browser.create_first_account(migrate.output())
    assert browser.cookies["sessionid"]["secure"]
    assert browser.get("/static/uncalc/css/pages.css").status == 200
    assert Browser(browser.address).get("/people/").headers["Location"] == f"{PROXY['Origin']}/people/"
    webs[0].terminate()
    browser.address = f"127.0.0.1:{ports[1]}"
    assert (
        browser.submit("/people/new/", username="analyst", name="Analyst One", role="analyst").status == 302
    )

    begin_task(site, "interrupted")
    postgresql.order("kill")
    try:
        assert not healthy("web", ports[1]) and not healthy("database", database.port)
        assert "cannot be used" in site.run("backup", "backup.zip", status=2)
        (site.folder / "interrupted" / "finish").touch()
        eventually(lambda: "will try again" in worker.output())
    finally:
        postgresql.order("start")
    assert "Analyst One" in browser.get("/people/").text
    assert begin_task(site, "afterwards")[0] == worker.pid
    (site.folder / "afterwards" / "finish").touch()
    eventually(lambda: statuses(site) == ["FAILED", "SUCCESSFUL"])
    assert not site.data.exists(), "A worker kept something of its own."
