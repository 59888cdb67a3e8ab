from uncalc.models import guards
from uncalc.models.history import HistoryEntry
from uncalc.services.maintenance.upgrade import restore_guards


def test_missing_guards_fail_the_health_check_until_they_are_restored(db, client):
    assert client.get("/healthz").status_code == 200
    guards.lift()
    assert "Triggers that guard" in client.get("/healthz").text
    restore_guards(print)
    restore_guards(print)
    assert client.get("/healthz").status_code == 200
    assert HistoryEntry.objects.get().code == "database.guards_restored"
