import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from django.db import connection

from uncalc.models import guards
from uncalc.models.history import HistoryEntry
from uncalc.services.maintenance import health
from uncalc.services.maintenance.upgrade import restore_guards


def test_missing_guards_fail_the_health_check_until_they_are_restored(db, client):
    assert client.get("/healthz").status_code == 200
    guards.lift()
    assert "Triggers that guard" in client.get("/healthz").text
    restore_guards(print)
    restore_guards(print)
    assert client.get("/healthz").status_code == 200
    assert HistoryEntry.objects.get().code == "database.guards_restored"


@pytest.mark.django_db(transaction=True)
def test_a_new_thread_checks_health_while_another_writes():
    def in_a_new_connection():
        try:
            return health.fault()
        finally:
            connection.close()

    with ThreadPoolExecutor() as threads, closing(sqlite3.connect(":memory:")) as writer:
        if connection.vendor == "sqlite":
            writer.execute("ATTACH ? AS real", [str(connection.settings_dict["NAME"])])
            writer.execute("BEGIN IMMEDIATE")
        assert threads.submit(in_a_new_connection).result() == ""
