"""Awkward values, and the check that a database holds exactly these."""

import random
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import DatabaseError, connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import JSONField, Value

from uncalc.models.accounts import User
from uncalc.models.history import Action, HistoryEntry
from uncalc.services import history

BATCH = UUID(int=2**100 + 7)
THEN = datetime(2021, 10, 31, 0, 59, 59, 999_999, UTC)
_random = random.Random(1)
ROWS = [
    {"text": "µg/L 𝜎 \\N \\ '\"\t\r\n\u2028 %s", "number": 0.1 + 0.2, "whole": 2**63 - 1, "flag": False},
    {"text": "", "number": 5e-324, "file": b"", "document": "null", "flag": True, "next_id": 5},
    {"moment": THEN, "day": date(987, 2, 3), "clock": time(1, 2, 3, 4), "span": timedelta(-3, 5, 7)},
    {"number": float("-inf"), "decimal": Decimal("-12345678.0001"), "batch_id": BATCH, "document": 1.5},
    {"file": _random.randbytes(3_000_000), "document": {"a": [1 / 3, 1e-300, 2.0, 2**70, None, "é\\\n"]}},
    *({"number": _random.uniform(-1, 1) * 10.0 ** _random.randint(-300, 300)} for _ in range(300)),
]


def model(name):
    return MigrationLoader(connection).project_state().apps.get_model("extension", name)


def fill():
    records = model("Record").objects
    model("Batch").objects.create(id=BATCH)
    records.bulk_create(records.model(**row) for row in ROWS)
    records.filter(pk=1).update(document=Value(None, JSONField()))
    records.update(stamped=THEN)
    records.get(pk=2).batches.add(BATCH)
    records.create().delete()
    user = User.objects.create(username="manager", name="Manager One", role="qa_manager")
    history.record(user, Action("tried", "Tried"), "Something", [("Name", "before", "after")])


def check():
    records = model("Record").objects
    stored = list(records.order_by("pk").values())
    assert len(stored) == len(ROWS) + 1
    for row, found in zip([{"text": "seeded"}, *ROWS], stored, strict=True):
        assert found["stamped"] == THEN
        if "label" in found:
            found["text"] = found["label"]
            assert found["length"] == len(found["text"])
        for name, value in row.items():
            assert repr(found[name]) == repr(value), name
    assert records.filter(document__isnull=False).count() == 4, "JSON's null is not SQL's."
    assert [batch.pk for batch in records.get(pk=2).batches.all()] == [BATCH]
    assert HistoryEntry.objects.get(user__name="Manager One").changes == [["Name", "before", "after"]]
    assert model("Frozen").objects.count() == 1
    try:
        model("Frozen").objects.all().delete()
    except DatabaseError as error:
        assert "frozen" in str(error)
    else:
        raise AssertionError("The trigger is gone.")


def next_key():
    return model("Record").objects.create().pk
