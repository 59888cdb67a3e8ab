"""The figures that a log gives by each road: read as the commands read it, or imported and loaded."""

from pathlib import Path

import uncalc
from uncalc.models.fields import FieldOfTesting
from uncalc.readers.files import read_tables
from uncalc.readers.log.fields import field_finders
from uncalc.readers.log.mapping import Mapping
from uncalc.readers.log.pipeline import read_log
from uncalc.services.imports import importing
from uncalc.services.qc_results.result_set import QCResultSet

FAULTS = Path(__file__).parent / "faults" / "log"
REPLACE = Mapping(corrections="replace")


def group_fields(results, *period, **named):
    return [find() for find in field_finders(results, *period, **named).values()]


def fault_files(name):
    paths = sorted(FAULTS.glob(f"{name}-[0-9].csv")) or [FAULTS / f"{name}.csv"]
    return [(path.name, path.read_bytes()) for path in paths]


def read(files, mapping=None, materials=()):
    log = read_log([table for name, data in files for table in read_tables(data, name)], mapping, materials)
    log.check()
    return log


def fields_read(files, mapping=None, materials=()):
    return {(f.analyte, f.matrix): f for f in group_fields(read(files, mapping, materials).results)}


def fields_stored():
    fields = list(FieldOfTesting.objects.all())
    result_set = QCResultSet(fields)
    return {field.names[:2]: result_set.for_field(field) for field in fields}


def fields_imported(user, files, mapping=REPLACE):
    for file in files:
        importing.import_files(user, [file], mapping)
    return fields_stored()


def recoveries(field, kind="MIS"):
    return field.results.recovery[field.series[kind]].tolist() if kind in field.series else []


def nested(field):
    """The SOP's figures, from the field's recoveries."""
    series = {
        k: {"recoveries": found} for k in ("ICS", "ICV", "LCS", "MIS") if (found := recoveries(field, k))
    }
    return uncalc.evaluate({"method": "nested", "series": series})
