"""Files for the readers' tests, made in memory."""

import csv
import io
import subprocess
import zipfile

import openpyxl

from tests.support import EXAMPLES, program
from uncalc.readers.files import read_tables
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.pipeline import read_log

COPPER_TEXT = (EXAMPLES / "copper.csv").read_text()
HEADER, *COPPER_ROWS = csv.reader(io.StringIO(COPPER_TEXT))
COPPER = {name: [float(row[i]) for row in COPPER_ROWS] for i, name in enumerate(HEADER)}


def xlsx(rows, formats=None, **other_sheets):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, code in (formats or {}).items():
        book.active[cell].number_format = code
    for name, other_rows in other_sheets.items():
        sheet = book.create_sheet(name)
        for row in other_rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def converted(data, extension, folder):
    """A workbook as LibreOffice saves it, with its formulas calculated."""
    (folder / "book.xlsx").write_bytes(data)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [program("soffice", "libreoffice"), profile, "--headless", "--convert-to", extension]
    subprocess.run(
        [*command, "--outdir", folder / "out", folder / "book.xlsx"], check=True, capture_output=True
    )
    return (folder / "out" / f"book.{extension}").read_bytes()


def rewritten(data, part, change):
    """An archive with one part changed."""
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return stream.getvalue()


OWN_HEADER = "analyte,matrix,technology,qc_type,date,result,reference,parent,units,sample_id,recovery"


def own_row(code, result, reference="", parent="", **others):
    cells = dict.fromkeys(OWN_HEADER.split(","), "") | {
        "analyte": "Copper",
        "matrix": "Water",
        "technology": "ICP",
    }
    cells |= {"qc_type": code, "result": result, "reference": reference, "parent": parent, "units": "mg/L"}
    return ",".join(map(str, (cells | others).values()))


def log_of(*files, **mapping):
    """A log from files given as lists of lines."""
    tables = [read_tables("\n".join(lines).encode(), f"{n}.csv")[0] for n, lines in enumerate(files, 1)]
    return read_log(tables, Mapping.of(mapping))


def own_log(*rows, **mapping):
    return log_of([OWN_HEADER, *rows], **mapping)


def records(log):
    log.check()
    return list(log.results.records())
