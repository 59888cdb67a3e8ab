"""Installed outside the checkout, the program serves its pages with their templates and styles."""

import os
import re
import shutil
import site
import socket
import subprocess
import sys
import venv
from pathlib import Path
from urllib.request import urlopen

import pytest

from tests.support import ROOT, program

pytestmark = pytest.mark.skipif(
    os.name == "nt", reason="The paths of a virtual environment are written for POSIX."
)


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    copy = tmp_path / "source"
    for name in ("uncalc", "templates", "static", "docs"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", source.parent, source)
    return next(source.parent.glob("uncalc-*.whl"))


def git_url(source):
    git = (program("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "Test"]):
        run(*git, *arguments)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_serving_from_an_installation(tmp_path, source, package):
    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    run(sys.executable, "-m", "pip", "--python", home / "bin/python", "install", "--no-deps", package(source))
    shutil.rmtree(source)
    # The libraries are this environment's, which saves downloading them. Its own uncalc comes after.
    [libraries] = home.glob("lib/*/site-packages")
    (libraries / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    where = run(home / "bin/python", "-c", "import uncalc; print(uncalc.__file__)", cwd=home)
    assert Path(where.strip()).is_relative_to(libraries)

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    environment = {"PATH": os.environ["PATH"], "UNCALC_DATA": str(tmp_path / "data")}
    command = [home / "bin/uncalc", "serve", "--port", str(port)]
    with subprocess.Popen(command, cwd=home, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next(found[0] for line in server.stdout if (found := re.search(r"http\S+first\S+", line)))
            page = urlopen(link, timeout=60).read().decode()
            assets = re.findall(r'(?:href|src)="(/static/[^"]+)"', page)
            assert {"/static/uncalc/css/pages.css", "/static/bootstrap/css/bootstrap.min.css"} <= set(assets)
            for path in [*assets, "/static/uncalc/js/entry/page.js"]:
                assert urlopen(f"http://127.0.0.1:{port}{path}", timeout=60).read()
        finally:
            server.terminate()
    assert "agree" in run(home / "bin/uncalc", "validate", cwd=home, env=environment)
