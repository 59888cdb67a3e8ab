"""uncalc as an administrator has it: processes, a data folder and a browser."""

import os
import re
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from tests.conftest import PASSWORD
from tests.support import ROOT

UNCALC = [sys.executable, str(ROOT / "manage.py")]
EXTENSION = Path(__file__).parent / "extension"


def eventually(condition, seconds=120, pause=0.1):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "It did not happen."
        time.sleep(pause)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_healthy(address):
    with suppress(OSError, HTTPException):
        return Browser(address).get("/healthz").status == 200


def link_in(text):
    return re.search(r"https?://\S+/(first-account|password)/\S+", text)[0]


class Installation:
    def __init__(self, folder):
        folder.mkdir()
        self.folder, self.data, self.processes = folder, folder / "new" / "data", []
        ours = ("UNCALC_", "DJANGO_", "DATABASE_URL")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.environment |= {"UNCALC_DATA": str(self.data), "PYTHONPATH": f"{ROOT}{os.pathsep}{folder}"}

    def extend(self, migrations):
        """Become a later version, with a further application that has so many migrations."""
        package = self.folder / "extension"
        shutil.rmtree(package, ignore_errors=True)
        shutil.copytree(EXTENSION, package, ignore=shutil.ignore_patterns("__pycache__"))
        for later in sorted(package.glob("migrations/0*.py"))[migrations:]:
            later.unlink()
        self.environment["DJANGO_SETTINGS_MODULE"] = "extension.settings"
        return self

    def run(self, *arguments, status=0):
        """What the command printed, having checked how it ended."""
        process = self.start([*UNCALC, *map(str, arguments)])
        assert process.wait(300) == status, process.output()
        assert "Traceback" not in process.output()
        return process.output()

    def python(self, code):
        return self.run("shell", "-v", "0", "-c", code).strip()

    def start(self, command):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("wb") as file:
            process = subprocess.Popen(
                command, env=self.environment, cwd=self.folder, stdout=file, stderr=file
            )
        process.output = lambda: log.read_text(encoding="utf-8")
        self.processes.append(process)
        return process

    def serve(self, *arguments):
        server = self.start([*UNCALC, "serve", "--port", "0", *arguments])
        eventually(lambda: "running at" in server.output() or server.poll() is not None)
        assert server.poll() is None, server.output()
        server.address = re.search(r"running at http://(\S+)/", server.output())[1]
        assert Browser(server.address).get("/healthz").status == 200
        return server

    def serve_as_a_network(self):
        """Two task workers, and gunicorn with two web workers."""
        for _ in range(2):
            self.start([*UNCALC, "worker"])
        address = f"127.0.0.1:{free_port()}"
        options = ["--bind", address, "--workers", "2", "--threads", "4", "--timeout", "120"]
        self.environment["XDG_RUNTIME_DIR"] = str(self.folder)  # For gunicorn's control socket.
        server = self.start([sys.executable, "-m", "gunicorn", "uncalc.wsgi", *options])
        eventually(lambda: is_healthy(address) or server.poll() is not None)
        assert server.poll() is None, server.output()
        server.address = address
        return server

    def output(self):
        return "".join(process.output() for process in self.processes)

    def sql(self, statement, *parameters):
        if url := self.environment.get("DATABASE_URL"):
            import psycopg

            connection = psycopg.connect(url, autocommit=True)
        else:
            connection = sqlite3.connect(self.data / "uncalc.sqlite3", 60, isolation_level=None)
            statement = statement.replace("%s", "?")
        with closing(connection):
            cursor = connection.execute(statement, parameters)
            return cursor.fetchall() if cursor.description else None

    def end(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()


class Browser:
    def __init__(self, address, headers=None):
        self.address, self.headers, self.cookies = address, headers or {}, SimpleCookie()

    def get(self, url, body=None, content_type="application/x-www-form-urlencoded"):
        headers = {
            "Cookie": "; ".join(f"{name}={c.value}" for name, c in self.cookies.items()),
            **self.headers,
        }
        if body and "Authorization" in headers:
            headers["Content-Type"] = content_type
        elif body:
            headers |= {"Content-Type": content_type, "X-CSRFToken": self.cookies["csrftoken"].value}
        with closing(HTTPConnection(self.address, timeout=300)) as connection:
            target = urlsplit(url)._replace(scheme="", netloc="").geturl()
            connection.request("POST" if body else "GET", target, body, headers)
            response = connection.getresponse()
            response.content = response.read()
        response.text = response.content.decode(errors="replace")
        for cookie in response.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        return response

    def insist(self, *request):
        """Ask until the server is no longer busy, as a person would."""
        while (response := self.get(*request)).status == 503 and "is busy" in response.text:
            time.sleep(1)
        return response

    def submit(self, url, **values):
        assert self.get(url).status == 200
        return self.insist(url, urlencode(values))

    def create_first_account(self, output):
        given = {"laboratory_name": "River Lab", "name": "Manager One", "username": "manager"}
        assert self.submit(link_in(output), password=PASSWORD, again=PASSWORD, **given).status == 302
