"""Paths, worked examples and the command line, for all tests."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "uncalc" / "examples"
LAB_FILES = ROOT.parent / "shared" / "lab-files"

needs_lab_files = pytest.mark.skipif(not LAB_FILES.is_dir(), reason="../shared/lab-files is absent")


def program(*names):
    """The path of the first of these programs on PATH. Without one the test skips, or fails in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    unavailable(f"{names[0]} is not installed")


def unavailable(reason):
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def example(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def example_names(prefix=""):
    return sorted(path.stem for path in EXAMPLES.glob(f"{prefix}*.json"))


def at_path(document, path):
    for step in path.split("."):
        document = document[int(step)] if isinstance(document, list) else document[step]
    return document


def assert_expected(output, expected):
    """An output document against an example's `expected`: dotted paths, good to a relative 1e-6."""
    for path, value in expected.items():
        if path == "notices":
            assert set(value) <= {notice["code"] for notice in output["notices"]}
        elif value is None or isinstance(value, str):
            assert at_path(output, path) == value, path
        else:
            assert at_path(output, path) == pytest.approx(value, rel=1e-6, abs=1e-12), path


def run_uncalc(*arguments, data, stdin=None, **environment):
    """Run the program as a user would, with `data` as its data folder."""
    inherited = {k: v for k, v in os.environ.items() if k not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")}
    return subprocess.run(
        [sys.executable, str(ROOT / "manage.py"), *map(str, arguments)],
        input=stdin,
        env={**inherited, "UNCALC_DATA": str(data), **environment},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
