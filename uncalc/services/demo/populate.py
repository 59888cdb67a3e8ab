"""Filling an empty database, all at once or not at all."""

import secrets
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Role, User
from uncalc.models.history import Action, HistoryEntry
from uncalc.models.laboratory import Laboratory
from uncalc.reports.engine import require_libraries
from uncalc.services import history
from uncalc.services.accounts import laboratory, passwords, people
from uncalc.services.demo.clock import days_ago
from uncalc.services.demo.results import FIRST_DAY
from uncalc.services.demo.story import Story
from uncalc.services.maintenance.upgrade import upgrade

NAME = "Demonstration Laboratory (made-up data)"
_COMMAND, _FILLED = "uncalc demo", Action("demo.populated", "Made up a laboratory")
_ADMINISTRATOR = "administrator"
_STAFF = {"analyst": Role.ANALYST, "qa-manager": Role.QA_MANAGER, "assessor": Role.ASSESSOR}


def is_empty() -> bool:
    """Return whether the database holds nothing.

    Nothing can be stored before the first account. Asking changes nothing, whatever the version.
    """
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).parent.exists():
        return True
    return User._meta.db_table not in connection.introspection.table_names() or not User.objects.exists()


def is_demo() -> bool:
    return not is_empty() and HistoryEntry.objects.of(_FILLED).exists()


def populate(tell: Callable[[str], object] = lambda news: None) -> dict[str, str]:
    """Fill an empty database with the demonstration, and return each username with its password."""
    if not is_empty():
        raise InputError.at(
            "",
            "This database is in use, so nothing was changed. To try the demonstration, set UNCALC_DATA "
            "to a new folder and leave DATABASE_URL unset.",
        )
    require_libraries()
    upgrade(tell)
    tell(f"Making up three years of a laboratory's work in {connection.settings_dict['NAME']}")
    chosen = {username: _password() for username in (*_STAFF, _ADMINISTRATOR)}
    with transaction.atomic():
        last_day = timezone.localdate() + timedelta(90)
        with days_ago(FIRST_DAY):
            staff = _found_laboratory(chosen, last_day)
        Story(
            staff["analyst"],
            staff["qa-manager"],
            passwords.sign(staff["qa-manager"], chosen["qa-manager"]),
            tell,
        ).play()
        history.record(
            _COMMAND, _FILLED, NAME, reason="Every entry before this one is made up, its date too."
        )
    return chosen


def renew_passwords() -> dict[str, str]:
    """Return new passwords for the demonstration's own accounts, since theirs were shown only once."""
    upgrade()
    chosen = {}
    with transaction.atomic():
        for person in User.objects.filter(username__in=[*_STAFF, _ADMINISTRATOR]).order_by("pk"):
            if person.has_access:
                passwords.reset(_COMMAND, person)
                chosen[person.username] = _password()
                passwords.choose(person.pk, passwords.token(person), chosen[person.username])
    return chosen


def _found_laboratory(chosen: dict[str, str], last_day: date) -> dict[str, User]:
    administrator = people.create_first(
        people.first_account_token(),
        username=_ADMINISTRATOR,
        name="Demo Administrator",
        password=chosen[_ADMINISTRATOR],
        laboratory_name=NAME,
        time_zone=settings.TIME_ZONE,
    )
    laboratory.change(
        administrator,
        {"address": "This laboratory does not exist. Do not use its figures."},
        version=laboratory.version_of(laboratory.describe(Laboratory.current())),
    )
    staff = {}
    for username, role in _STAFF.items():
        ends = last_day if role == Role.ASSESSOR else None
        values = {"username": username, "name": f"Demo {role.label}", "role": role, "access_ends": ends}
        person = people.create(administrator, values)
        staff[username] = passwords.choose(person.pk, passwords.token(person), chosen[username])
    return staff


def _password() -> str:
    return "-".join(secrets.token_hex(2) for _ in range(4))
