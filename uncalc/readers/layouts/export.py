"""Layout files: a mapping as JSON, to give to a command or to another laboratory."""

from __future__ import annotations

import json
from collections.abc import Iterable

from uncalc.errors import InputError, Problem
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.log.mapping import Mapping

FORMAT_KEY, FORMAT = "uncalc_layout", 1
MAX_BYTES = 5_000_000
_PARTS = {"layout", "columns", "codes", "decimal_mark", "date_order", "recoveries", "qualifiers"}
_NAMES = {"spike_reference", "analytes", "matrices", "technologies", "surrogates"}


def layout_file(mapping: Mapping, shapes: Iterable[Layout] = ()) -> bytes:
    """Return the parts of a mapping that hold for the next files too, with the tables' shapes.

    Where headings and analytes start is worked out again for each file, unless a person said.
    """
    known = {shape.signature: shape for shape in shapes}.values()
    found = [
        Layout(signature=shape.signature, headings=shape.headings, across=shape.across) for shape in known
    ]
    mapping = mapping.model_copy(
        update={"layout": [*found, *(layout.for_next_files() for layout in mapping.layout)]}
    )
    parts = mapping.model_dump(mode="json", include=_PARTS | _NAMES, exclude_defaults=True)
    return json.dumps({FORMAT_KEY: FORMAT, **parts}, indent=2).encode() + b"\n"


def read_layout_file(data: bytes, name: str) -> Mapping:
    """Return the mapping in a layout file. Raises InputError."""
    if len(data) > MAX_BYTES:
        raise InputError.at(name, f"A layout file may have at most {MAX_BYTES // 1000**2} MB.")
    try:
        parts = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError.at(name, f"This is not a layout file, which is JSON: {error}.") from None
    if not isinstance(parts, dict):
        raise InputError.at(name, "This is not a layout file, which is one JSON object.")
    if parts.pop(FORMAT_KEY, FORMAT) != FORMAT:
        raise InputError.at(name, "This layout is from a later version of uncalc. Upgrade to use it.")
    try:
        return Mapping.of(parts)
    except InputError as error:
        raise InputError(
            Problem(f"{name}, {problem.place.removeprefix('mapping.')}", problem.message)
            for problem in error.problems
        ) from None
