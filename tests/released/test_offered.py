"""Commands, flags, settings, addresses, API calls and schema names that a release offered are still here."""

import json
from pathlib import Path

import pytest

from tests.released.offered import offered

RELEASES = sorted(Path(__file__).parent.glob("offered-*.json"))


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
@pytest.mark.parametrize("part", ["commands", "addresses", "settings", "operations", "schemas"])
def test_nothing_that_was_offered_is_gone(release, part):
    then, now = json.loads(release.read_bytes())[part], offered()[part]
    assert then
    gone = {name: set(items) - set(now[name]) if name in now else "all" for name, items in then.items()}
    assert {name: items for name, items in gone.items() if items} == {}


def test_the_first_release_is_held():
    assert "offered-0.1.0" in [path.stem for path in RELEASES]
