import subprocess
import tempfile
import uuid
from importlib.util import find_spec

import pytest

from tests.operations.installation import Installation
from tests.support import ROOT, program, unavailable


class PostgreSQL:
    """A server of these tests' own, whatever database the others use, so that it can be killed."""

    def __init__(self):
        # Not under pytest's folders, which PostgreSQL's user may not enter.
        self.folder = tempfile.mkdtemp(prefix="uncalc-postgres-")
        self.url = self.order("start")

    def order(self, action):
        script = [program("bash"), ROOT / ".ci" / "postgres", action, self.folder]
        done = subprocess.run(script, capture_output=True, text=True, timeout=120)
        if done.returncode == 3:
            unavailable(done.stderr)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def new_database(self):
        import psycopg

        name = f"test_{uuid.uuid4().hex}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{self.url.rpartition('/')[0]}/{name}"


@pytest.fixture(scope="session")
def postgresql():
    if not find_spec("psycopg"):
        unavailable("psycopg is not installed")
    server = PostgreSQL()
    yield server
    server.order("stop")


@pytest.fixture
def install(request, tmp_path):
    """Makes empty installations, and ends whatever they started."""
    made = []

    def make(database="sqlite"):
        made.append(Installation(tmp_path / f"installation-{len(made)}"))
        if database == "postgresql":
            made[-1].environment["DATABASE_URL"] = request.getfixturevalue("postgresql").new_database()
        return made[-1]

    yield make
    for installation in made:
        installation.end()
