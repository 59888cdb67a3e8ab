"""environment.yml gives a server that makes PDFs with none of this computer's Python, Pango or fonts."""

import os
import re
import shutil
import subprocess
import sys
from urllib.request import urlopen

import pytest
from pypdf import PdfReader

from tests.support import EXAMPLES, ROOT, program

PDF_AND_ITS_LIBRARIES = """
import runpy, sys
sys.argv = ["uncalc", "estimate", {sheet!r}, "--pdf", "copper.pdf"]
runpy.run_module("uncalc", run_name="__main__")
print(open("/proc/self/maps").read())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="It asks Linux which libraries were loaded.")
def test_two_commands_give_a_server_with_working_pdfs(tmp_path):
    source, home = tmp_path / "source", tmp_path / "environment"
    for name in ("uncalc", "templates", "static", "docs"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "requirements.txt", "environment.yml"):
        shutil.copy(ROOT / name, source)
    ours = ("DJANGO_", "DATABASE_URL", "PYTHON", "VIRTUAL_ENV")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment |= {"UNCALC_DATA": str(tmp_path / "data"), "PIP_NO_COMPILE": "0"}
    conda = program("micromamba")

    def run(*command, cwd):
        done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=1500)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run(conda, "env", "create", "--yes", "--file", "environment.yml", "--prefix", home, cwd=source)
    shutil.rmtree(source)
    script = PDF_AND_ITS_LIBRARIES.format(sheet=str(EXAMPLES / "copper.csv"))
    loaded = run(conda, "run", "--prefix", home, "python", "-c", script, cwd=tmp_path)
    libraries = set(re.findall(r"/\S*lib(?:pango|harfbuzz|gobject|fontconfig)\S*", loaded))
    assert any("pango" in path for path in libraries)
    assert all(path.startswith(str(home)) for path in libraries), libraries
    assert "Measurement uncertainty" in PdfReader(tmp_path / "copper.pdf").pages[0].extract_text()

    command = [home / "bin/uncalc", "serve", "--port", "0"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            link = next(found[0] for line in server.stdout if (found := re.search(r"http\S+first\S+", line)))
            assert urlopen(link, timeout=60).status == 200
        finally:
            server.terminate()
    shutil.rmtree(home)
