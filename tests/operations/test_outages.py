"""A busy database, a full disk, and requests that a server would refuse or empty."""

import json
import resource
import socket
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from tests.conftest import PASSWORD
from tests.operations.installation import UNCALC, Browser
from tests.operations.staff import open_laboratory
from tests.support import ROOT, example

TOKEN = """
from uncalc.models.accounts import User
from uncalc.services.accounts import tokens
User.objects.update(is_administrator=True)
print(tokens.create(User.objects.get(), "LIMS", "analyst"))
"""
RESULTS = {
    "results": [
        {
            "analyte": "Cu",
            "matrix": "Soil",
            "technology": "ICP",
            "qc_type": "LCS",
            "date": "2026-03-05",
            "result": 9,
            "reference": 10,
        }
    ]
}


def with_token(site):
    open_laboratory(site, {"manager": "qa_manager"})
    return {"Authorization": f"Bearer {site.python(TOKEN)}"}


def test_reading_goes_on_while_forty_writers_cannot_get_in(install):
    site = install()
    token = with_token(site)
    address = site.serve().address
    person, program = Browser(address), Browser(address, token)
    person.submit("/sign-in/", username="manager", password=PASSWORD)

    def push(_=None):
        return program.get("/api/v1/qc-results", json.dumps(RESULTS), "application/json")

    with closing(sqlite3.connect(site.data / "uncalc.sqlite3", 60, isolation_level=None)) as importer:
        importer.execute("BEGIN IMMEDIATE")
        with ThreadPoolExecutor(41) as threads:
            pushed = threads.map(push, range(40))
            form = urlencode({"name": "Portal <b>", "role": "assessor"})
            typed = threads.submit(person.get, "/tokens/", form)
            reads = [person.get("/healthz"), person.get("/"), program.get("/api/v1/fields")]
        assert [response.status for response in reads] == [200] * 3
        for response in pushed:
            assert (response.status, response.headers["Retry-After"]) == (503, "15")
            assert "busy" in json.loads(response.text)["errors"][0]["message"]
        assert typed.result().status == 503
        assert 'name="name" value="Portal &lt;b&gt;"' in typed.result().text
    assert push().status in (200, 201)
    assert site.sql("SELECT count(*) FROM uncalc_qcresult") == [(1,)]
    assert "Traceback" not in site.output()


def test_a_writer_does_not_wait_for_ever_on_postgresql(install):
    import psycopg

    site = install("postgresql")
    token = with_token(site)
    program = Browser(site.serve_as_a_network().address, token)
    with psycopg.connect(site.environment["DATABASE_URL"]) as other:
        other.execute("LOCK TABLE uncalc_import IN EXCLUSIVE MODE")
        refused = program.get("/api/v1/qc-results", json.dumps(RESULTS), "application/json")
        assert (refused.status, refused.headers["Retry-After"]) == (503, "15")
        assert program.get("/api/v1/fields").status == 200

    # Gunicorn gives Django no length for a chunked body.
    copper = example("nested-copper")
    body = json.dumps(copper["input"]).encode()
    with closing(HTTPConnection(program.address, timeout=120)) as connection:
        connection.request("POST", "/api/v1/evaluate", iter([body[:99], body[99:]]), token)
        assert json.load(connection.getresponse())["expanded"] == pytest.approx(
            copper["expected"]["expanded"]
        )
    assert "2 GB" in answer_to_a_huge_upload(program.address, "/log/imports/")


def answer_to_a_huge_upload(address, path):
    host, port = address.split(":")
    with socket.create_connection((host, int(port)), 120) as connection:
        connection.sendall(
            f"POST {path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {3 * 10**9}\r\n\r\n".encode()
        )
        answer = b""
        while b" GB" not in answer and (more := connection.recv(2**16)):
            answer += more
    assert answer.startswith(b"HTTP/1.1 413")
    return answer.decode()


@pytest.mark.skipif(sys.platform != "linux", reason="It limits the size of a running process's files.")
def test_a_disk_that_takes_no_more_loses_nothing_and_says_so(install):
    site = install()
    token = with_token(site)
    server = site.serve()
    program = Browser(server.address, token)
    assert "2 GB" in answer_to_a_huge_upload(server.address, "/log/imports/")
    assert '{"errors"' in answer_to_a_huge_upload(server.address, "/api/v1/qc-results")

    unlimited = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (4096, unlimited[1]))
    refused = program.get("/api/v1/qc-results", json.dumps(RESULTS), "application/json")
    assert (refused.status, "disk is full" in refused.text) == (503, True)
    assert program.get("/api/v1/fields").status == 200
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, unlimited)
    assert program.get("/api/v1/qc-results", json.dumps(RESULTS), "application/json").status in (200, 201)
    assert site.sql("SELECT count(*) FROM uncalc_qcresult") == [(1,)]
    assert site.sql("PRAGMA integrity_check") == [("ok",)]


def test_a_closed_pipe_ends_a_command_quietly():
    command = [*UNCALC, "verify", str(ROOT / "tests/released/0.1.0/report.pdf")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
