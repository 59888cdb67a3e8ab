from datetime import datetime, timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from uncalc.models.backups import DailyBackup
from uncalc.services.accounts import tokens
from uncalc.services.maintenance.backups import archive, daily

pytestmark = pytest.mark.django_db(transaction=True)


def a_day_passes():
    for each in DailyBackup.objects.all():
        DailyBackup.objects.filter(pk=each.pk).update(at=each.at - timedelta(days=1))


def test_a_week_of_days_a_month_of_weeks_and_a_year_of_months_are_kept():
    wednesday = datetime(2026, 6, 17, 1)
    kept = {f"{at:%y-%m-%d}" for at in daily.to_keep(wednesday - timedelta(days=n) for n in range(500))}
    days = {f"26-06-{day}" for day in range(11, 18)}
    sundays = {"26-06-14", "26-06-07", "26-05-31"}
    ends = {"26-04-30", "26-03-31", "26-02-28", "26-01-31", "25-12-31", "25-11-30", "25-10-31", "25-09-30"}
    assert kept == days | sundays | ends | {"25-08-31", "25-07-31"}


def test_one_is_made_each_day_and_only_its_own_old_files_go(administrator, tmp_path):
    assert daily.back_up_if_due(tmp_path) is None
    tokens.create(administrator, "LIMS", "analyst")
    first = Path(daily.back_up_if_due(tmp_path).path)
    with archive.opened(first) as backup:
        assert [row for row in backup.rows("uncalc_token") if "LIMS" in row]
    assert daily.back_up_if_due(tmp_path) is None

    prefix = first.name[: len("uncalc-123456-")]
    others = [tmp_path / name for name in ("uncalc-other-2020-01-01-000000.zip", f"{prefix}mine.zip")]
    old = [tmp_path / f"{prefix}2020-01-{day:02}-000000.zip" for day in range(6, 13)]
    for path in [*others, *old]:
        path.touch()
    first.unlink()
    a_day_passes()
    second = Path(daily.back_up_if_due(tmp_path).path)
    assert set(tmp_path.iterdir()) == {*others, *old[1:], second}


def test_a_failure_is_shown_until_a_backup_succeeds(administrator, analyst, client, tmp_path):
    tokens.create(administrator, "LIMS", "analyst")
    good = daily.back_up_if_due(tmp_path)
    a_day_passes()
    assert "No such file" in daily.back_up_if_due(tmp_path / "drive" / "backups").error
    assert daily.status().last == good
    for user, shown in ((administrator, True), (analyst, False)):
        client.force_login(user)
        assert ("The last daily backup failed" in client.get("/").text) == shown
    assert daily.back_up_if_due(tmp_path).error == ""
    assert daily.status().problem == ""
    DailyBackup.objects.update(at=timezone.now() - timedelta(days=3))
    assert "for 3 days" in daily.status().problem
