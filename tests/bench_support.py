"""Control series and materials for tests."""

from tests.qc_log_support import as_csv
from uncalc.models.control import Alarm
from uncalc.models.fields import Technology
from uncalc.services.control import alarms, limits, summaries
from uncalc.services.imports import importing
from uncalc.services.materials.values import ValueRow
from uncalc.services.qc_log.materials import MaterialDetails, add_material

STEADY = [98, 102, 98, 102, 98, 102, 100]
"""Mean 100, standard deviation 2."""


def imported(user, rows, name="log.csv"):
    """Import rows with whatever columns they have."""
    return importing.import_files(user, [(name, as_csv(rows, list({key: 0 for row in rows for key in row})))])


def icp():
    return Technology.objects.get(name="ICP")


def series(kind="LCS"):
    return [each for each in limits.series_of_test_method(icp().pk) if each.key.kind == kind]


def found() -> list[Alarm]:
    """The unexplained alarms, oldest first. They are the same before the worker stores them and after."""
    in_memory = alarms.unexplained_alarms()
    summaries.refresh()
    stored = alarms.unexplained_alarms()
    assert [*map(str, in_memory)] == [*map(str, stored)]
    return stored[::-1]


def said():
    return [f"{alarm.figure}. {alarm.cause}" for alarm in found()]


def material(user, name="LCS", *rows, kind="LCS", **details):
    return add_material(user, MaterialDetails(name, kind, **details), [ValueRow(*row) for row in rows])
