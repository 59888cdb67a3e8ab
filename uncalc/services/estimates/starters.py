"""Ready-made entries to start an estimate from: the files `starters/<method>-<slug>.json`."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

from uncalc import locations
from uncalc.metrology.registry import get_method
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.worksheet import entry_from


@dataclass(frozen=True)
class Starter:
    slug: str
    title: str
    source: str
    note: str
    names: tuple[str, ...]
    document: dict[str, Any]

    def entry(self) -> Entry:
        return entry_from(get_method(self.document["method"]).input.model_validate(self.document))


@cache
def starters_for(method: str) -> dict[str, Starter]:
    """Return a method's starters, by slug.

    A file holds its own `input`, or names the worked `example` whose input it takes.
    """
    found = {}
    for path in sorted(locations.STARTERS.glob(f"{method}-*.json")):
        starter = holder = json.loads(path.read_bytes())
        if "example" in starter:
            holder = json.loads((locations.EXAMPLES / f"{starter['example']}.json").read_bytes())
        slug, names = path.stem.removeprefix(f"{method}-"), tuple(starter.get("names", ("", "", "")))
        found[slug] = Starter(
            slug, starter["title"], starter["source"], starter["note"], names, holder["input"]
        )
    return found
