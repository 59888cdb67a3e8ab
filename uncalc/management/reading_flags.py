"""The flags by which the commands are told how to read files."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterable, Iterator
from typing import Any

from uncalc.management.base import read_file
from uncalc.readers.files import read_tables
from uncalc.readers.layouts.export import read_layout_file
from uncalc.readers.layouts.layout import Layout
from uncalc.readers.log.codes import KINDS
from uncalc.readers.log.headings import ROLES
from uncalc.readers.log.mapping import ANY_TABLE, Mapping
from uncalc.readers.table import Table

_MARKS = {"point": ".", "comma": ","}


def add_reading_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("how to read the files, where they leave a question open").add_argument
    add("--layout", metavar="L", help="a layout file, as the import page exports it")
    add("--materials", metavar="M", help="a table of QC materials, with their true values")
    add("--sheet", metavar="NAME", action="append", help="read this worksheet, and ignore the others")
    add("--parent-above", action="store_true", help="spikes and duplicates are of the last sample above them")
    add("--true-means", choices=["dissolved", "total"], help="what TRUE is, in a column headed Filtered")
    add("--skip-unreadable", action="store_true", help="leave out rows that have an unreadable cell")
    add("--decimal-mark", choices=list(_MARKS))
    add("--date-order", choices=["month-first", "day-first"])
    add("--code", metavar="CODE=KIND", type=_code, action="append", help=f"KIND: {', '.join(KINDS)}")
    add("--column", metavar="ROLE=HEADING", type=_role, action="append", help="such as result=Found")
    add("--fill", metavar="ROLE=TEXT", type=_role, action="append", help="such as matrix=Soil, for every row")


def mapping_from(options: dict[str, Any], saved: Mapping | None = None) -> Mapping:
    """Return the mapping that the flags give. They override `--layout`, which overrides what was saved."""
    mapping = saved or Mapping()
    if options["layout"]:
        given = read_layout_file(read_file(options["layout"]), options["layout"])
        mapping = mapping.overridden(given)
    for_every_table = Layout.model_construct(
        sheets=options["sheet"],
        values=dict(options["fill"] or []),
        parent_above=options["parent_above"] or None,
        true_is_dissolved=options["true_means"] and options["true_means"] == "dissolved",
    )
    flags = {
        "layout": [each] if (each := for_every_table.model_dump(exclude_defaults=True)) else [],
        "columns": {ANY_TABLE: dict(options["column"])} if options["column"] else {},
        "codes": dict(options["code"] or []),
        "decimal_mark": _MARKS.get(options["decimal_mark"]),
        "date_order": options["date_order"],
        "leave_out_unreadable": options["skip_unreadable"],
    }
    return mapping.overridden(Mapping.of({key: value for key, value in flags.items() if value}))


def material_tables(options: dict[str, Any]) -> list[Table]:
    """Return the tables in the file that `--materials` names."""
    name = options["materials"]
    return read_tables(read_file(name), name) if name else []


def named_files(files: Iterable[str]) -> Iterator[tuple[str, bytes]]:
    """Yield each file's name for messages, and its bytes."""
    return (("standard input" if file == "-" else file, read_file(file)) for file in files)


def _code(text: str) -> tuple[str, str]:
    code, _, kind = text.rpartition("=")
    if not code or not (known := [each for each in KINDS if each.lower() == kind.lower()]):
        raise ArgumentTypeError(f"write CODE=KIND, where KIND is one of {', '.join(KINDS)}")
    return code, known[0]


def _role(text: str) -> tuple[str, str]:
    role, _, value = text.partition("=")
    if role not in ROLES or not value:
        raise ArgumentTypeError(f"write ROLE=HEADING or ROLE=TEXT, where ROLE is one of {', '.join(ROLES)}")
    return role, value
