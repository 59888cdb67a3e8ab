import csv
import datetime as dt
import re
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from uncalc.errors import InputError, Problem
from uncalc.management import base
from uncalc.management.reading_flags import add_reading_flags, mapping_from, material_tables, named_files
from uncalc.readers.files import read_tables
from uncalc.readers.layouts.account import reading_account
from uncalc.readers.layouts.export import layout_file
from uncalc.readers.log import template
from uncalc.readers.log.log import Log
from uncalc.readers.log.materials import materials_in
from uncalc.readers.log.pipeline import read_log
from uncalc.readers.log.reasons import NO_TRUE_VALUE
from uncalc.readers.table import Table
from uncalc.reports.tabular import escape_formula

HEADINGS = (
    *template.HEADINGS,
    *template.OPTIONAL_HEADINGS,
    *("non_detect", "left_out"),
)


class Command(base.Command):
    help = "Print the QC results that are read from files, as CSV in uncalc's own layout."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", metavar="FILE", nargs="+", help="a text file or workbook, or - for standard input")
        add("--save-layout", metavar="OUT", type=Path, help="also write the layout, with the answers given")
        add_reading_flags(parser)

    def handle(self, *, files: list[str], save_layout: Path | None, **options: Any) -> None:
        if (
            save_layout
            and save_layout.exists()
            and any(Path(f).exists() and save_layout.samefile(f) for f in files)
        ):
            raise InputError.at("--save-layout", f"{save_layout} is one of the files to be read.")
        mapping = mapping_from(options)
        tables, problems = _tables(files)
        log = read_log(tables, mapping, materials_in(material_tables(options)))
        as_written = _dates_stay_open(log)
        blocking = [q for q in log.questions if q.blocking and not (as_written and q.topic == "date_order")]
        problems += [Problem(q.place, f"{q.message} {q.how_to_answer}") for q in blocking] + log.problems
        if problems:
            raise InputError(problems)
        account = list(reading_account(log))
        if not len(log.results) and (log.questions or not all(source.plain for source in log.sources)):
            raise InputError(Problem("", line) for line in [*account, "No QC results were found."])
        writer = csv.writer(self.stdout, lineterminator="\n")
        writer.writerow(HEADINGS)
        writer.writerows(_rows(log, as_written))
        if as_written:
            account.append("The dates are printed with day and month in the file's own order.")
        self.stderr.write("\n".join(account), style_func=str)
        if save_layout:
            save_layout.write_bytes(layout_file(mapping, [s.shape for s in log.sources if not s.lacks]))


def _tables(files: list[str]) -> tuple[list[Table], list[Problem]]:
    tables, problems = [], []
    for name, data in named_files(files):
        try:
            tables += read_tables(data, name)
        except InputError as error:
            problems += error.problems
    return tables, problems


def _dates_stay_open(log: Log) -> bool:
    """Return whether no date tells day from month, so that all can be passed on as they were written."""
    cells = (text for source in log.sources if not source.lacks for text in source.column("date").texts)
    return any(question.topic == "date_order" for question in log.questions) and all(
        not text
        or ((match := re.match(r"(\d\d?)[-/](\d\d?)[-/]", text)) and max(map(int, match.groups())) <= 12)
        for text in cells
    )


def _rows(log: Log, as_written: bool) -> Iterator[list[str]]:
    for record in log.results.records():
        cells = record._asdict() | {
            "qc_type": record.kind,
            "date": _moment(record.analysed, as_written),
            "parent": "ND" if record.parent_non_detect else record.parent,
            "non_detect": "true" * record.non_detect,
            # A standard with no true value still gives a chart and a precision.
            "left_out": "" if record.left_out == NO_TRUE_VALUE and record.kind != "MIS" else record.left_out,
        }
        yield [_text(cells.get(heading)) for heading in HEADINGS]


def _moment(moment: dt.datetime | None, as_written: bool) -> str:
    if moment is None:
        return ""
    day = f"{moment:%m/%d/%Y}" if as_written else moment.date().isoformat()
    return f"{day} {moment.time()}" if moment.time() != dt.time() else day


def _text(cell: str | float | None) -> str:
    if not isinstance(cell, float):
        return escape_formula(cell or "")
    return f"{cell:.12g}"
