"""Small logs for tests, and the laboratories' own files."""

import csv
import datetime as dt
import io

from tests.support import LAB_FILES
from uncalc.models.fields import FieldOfTesting
from uncalc.names import name_key
from uncalc.readers.log.template import HEADINGS
from uncalc.services.imports import importing

COPPER = ("Copper", "Wastewater", "ICP")
LCS = [98, 101, 99, 103, 97, 100, 102, 96]
SPIKES = [90, 104, 95, 110, 88, 101, 97, 106, 93]


def row(code, day, result, reference="", parent="", *, analyte="Copper", matrix=None, **more):
    """The `day`th of 2025, from 0."""
    date = dt.datetime(2025, 1, 1, 9, 30) + dt.timedelta(days=day)
    matrix = matrix or ("Wastewater" if code in ("MS", "DUP", "FDS") else "Reagent water")
    names = {"analyte": analyte, "matrix": matrix, "technology": "ICP", "qc_type": code}
    figures = {"result": result, "reference": reference, "parent": parent, "units": "mg/L"}
    return {**names, "date": f"{date:%Y-%m-%d %H:%M}", **figures, **more}


def controls(recoveries=LCS, first_day=0, **more):
    return [row("LCS", first_day + n, f"{r / 50:g}", 2, **more) for n, r in enumerate(recoveries)]


def spikes(recoveries=SPIKES, first_day=0, **more):
    return [row("MS", first_day + n, f"{0.5 + r / 100:g}", 1, 0.5, **more) for n, r in enumerate(recoveries)]


def as_csv(rows, headings=HEADINGS):
    writer = csv.DictWriter(text := io.StringIO(), headings)
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def imported(user, rows=None, name="log.csv", mapping=None):
    """By default, eight control samples and nine spikes of copper."""
    content = as_csv(controls() + spikes() if rows is None else rows)
    return importing.import_files(user, [(name, content)], mapping)


def folder(name):
    return [(path.name, path.read_bytes()) for path in sorted((LAB_FILES / name).iterdir())]


def field(names=COPPER):
    analyte, matrix, technology = map(name_key, names)
    return FieldOfTesting.objects.get(analyte__key=analyte, matrix__key=matrix, technology__key=technology)


def counts(source):
    return source.used, source.repeated, source.left_out, source.not_qc
