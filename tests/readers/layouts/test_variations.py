"""The sample files, written in other ways and damaged at random."""

import csv
import io
import json
import random
import re

import pytest

from tests.readers.files import xlsx
from tests.readers.layouts.test_shapes import SHAPES, lines_of, told
from tests.support import ROOT
from uncalc.errors import InputError
from uncalc.readers.files import read_tables
from uncalc.readers.layouts.account import reading_account
from uncalc.readers.layouts.export import layout_file, read_layout_file
from uncalc.readers.log.headings import ROLES
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.pipeline import read_log
from uncalc.readers.table import Table

LAYOUTS = ROOT / "tests" / "layouts"
CASES = json.loads((LAYOUTS / "expected.json").read_text(encoding="utf-8"))
ANSWERS = Mapping(codes={"Loam-4": "reference_material"})


def rows_of(name):
    if name in SHAPES:
        return [line.split(",") for line in lines_of(SHAPES[name][0])]
    tables = read_tables((LAYOUTS / name).read_bytes(), name)
    return max(tables, key=lambda table: table.height).rows()


def as_text(rows, separator=",", encoding="utf-8", ending="\n"):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(encoding)


def with_decimal_commas(rows):
    return [
        [cell.replace(".", ",") if re.fullmatch(r"<?-?\d+\.\d+", cell) else cell for cell in row]
        for row in rows
    ]


def as_page(rows):
    cells = ("".join(f"<td>{cell.replace('<', '&lt;')}</td>" for cell in row) for row in rows)
    return f"<html><table><tr>{'</tr><tr>'.join(cells)}</tr></table></html>".encode()


def spaced(rows):
    """An empty row after every third in the lower half, which is below the headings."""
    return [each for at, row in enumerate(rows) for each in [row] + [[]] * (at > 8 and at % 3 == 0)]


WAYS = {
    "tabs in UTF-16": lambda rows: as_text(rows, "\t", "utf-16", "\r\n"),
    "decimal commas in a code page": lambda rows: as_text(with_decimal_commas(rows), ";", "cp1252"),
    "bars": lambda rows: as_text(rows, "|", "utf-8-sig", "\r"),
    "no-break spaces": lambda rows: as_text([[cell.replace(" ", "\xa0") for cell in row] for row in rows]),
    "titles": lambda rows: as_text([["Riverside Laboratory"], ["Printed:", "2025-04-01"], [], *rows]),
    "empty rows and a note": lambda rows: as_text([[], *spaced(rows), [], ["Checked and released"]]),
    "a margin": lambda rows: xlsx([[]] + [[None, *(cell or None for cell in row)] for row in rows]),
    "a web page": as_page,
}


def reading(data, name, mapping=ANSWERS):
    beside = [
        t
        for each in CASES.get(name, {}).get("give_with", [])
        for t in read_tables((LAYOUTS / each).read_bytes(), each)
    ]
    return read_log(read_tables(data, name) + beside, mapping)


def results(log):
    assert not log.problems
    return [told(record) for record in log.results.records()]


@pytest.mark.parametrize("name", [*CASES, *SHAPES])
def test_a_file_written_in_another_way_gives_the_same_results(name):
    rows = rows_of(name)
    mapping = ANSWERS.model_copy(update={"decimal_mark": ","})
    expected = results(reading(as_text(rows), name))
    found = {
        way: results(reading(write(rows), name, mapping if "commas" in way else ANSWERS))
        for way, write in WAYS.items()
    }
    assert [way for way in WAYS if found[way] != expected] == []


@pytest.mark.parametrize("name", [*CASES, *SHAPES])
def test_an_exported_layout_reads_its_file_as_before(name):
    log = reading(data := as_text(rows_of(name)), name)
    exported = layout_file(ANSWERS, [source.shape for source in log.sources if not source.lacks])
    assert results(reading(data, name, read_layout_file(exported, "layout.json"))) == results(log)


CELLS = [
    *(
        "",
        "",
        "0",
        "-1",
        "1e999",
        "1,5",
        "<1",
        "ND",
        "U",
        "%",
        "mg/L",
        "Cu",
        "LCS",
        "CCV 5 ppb",
        "X Cert",
        "Dup",
    ),
    *(
        "Analyte",
        "Result",
        "Type",
        "Sample",
        "Units:",
        "Matrix: ",
        "Date",
        "2025-13-45",
        "(",
        "[column A]",
        "é" * 400,
    ),
]


def mutated(rows, chance):
    rows = [list(row) for row in rows[:40]]
    for _ in range(chance.randint(1, 4)):
        row, other = (chance.randrange(min(len(rows), chance.choice([3, 6, 40]))) for _ in range(2))
        column, action = chance.randrange(max(map(len, rows))), chance.randrange(8)
        if action < 3:
            rows[row][column : column + 1] = [chance.choice(CELLS + rows[other])]
        elif action == 3:
            rows.insert(row, list(rows[other]))
        elif action == 4 and len(rows) > 1:
            rows = rows[: row + 1] if chance.random() < 0.3 else rows[:row] + rows[row + 1 :]
        elif action == 5:
            rows = [cells[: column + 1] + cells[column:] for cells in rows]
        elif action == 6:
            rows = [cells[:column] + cells[column + 1 :] or [""] for cells in rows]
        else:
            rows = [list(cells) for cells in zip(*Table.of(rows).rows(), strict=True)] or rows
    return rows


def any_layout(rows, chance):
    headings = [cell[:50] for row in rows[:4] for cell in row] + ["Result"]
    parts = {
        "heading_row": chance.choice([0, 1, 2, 5, 9999]),
        "heading_rows": chance.choice([1, 2, 20]),
        "across": chance.choice(["nothing", "analytes", "samples"]),
        "first_column": chance.choice(["A", "C", "ZZ"]),
        "skip": chance.choices(headings, k=2),
        "sheets": chance.choice([[], ["*"]]),
        "columns": {chance.choice([*ROLES][:12]): chance.choice([None, *headings]) for _ in range(2)},
        "values": {chance.choice([*ROLES, "other"]): chance.choice(CELLS)[:50]},
        **{
            key: chance.random() < 0.5
            for key in ("types_in_names", "true_values_in_names", "parent_above", "spikes_are_recoveries")
        },
    }
    return {key: parts[key] for key in chance.sample(sorted(parts), chance.choice([0, 0, 1, 2, 4]))}


@pytest.mark.parametrize("seed", range(4))
def test_a_mutated_file_or_layout_gives_a_reading_or_a_named_refusal(seed):
    chance = random.Random(seed)
    for name in [*CASES, *SHAPES] * 3:
        rows = mutated(rows_of(name), chance)
        layout = json.dumps({"layout": [any_layout(rows, chance)]}).encode()
        if chance.random() < 0.05:
            layout = layout.replace(bytes([chance.choice(layout)]), b"7", 1)
        try:
            log = read_log(read_tables(as_text(rows), "file.csv"), read_layout_file(layout, "layout.json"))
        except InputError as error:
            assert all(problem.place and problem.message for problem in error.problems), (rows, layout)
            continue
        assert min(log.counts) >= 0 and all(reading_account(log)), (rows, layout)
        for record in log.results.records():
            assert 1 <= record.row <= len(rows) and record.column < max(map(len, rows)), (rows, layout)
