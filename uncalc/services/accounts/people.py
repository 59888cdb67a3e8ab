"""Accounts. None is ever deleted, since records name the people who made them."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core import signing
from django.db import transaction

from uncalc.errors import InputError
from uncalc.models.accounts import Permission, Role, User
from uncalc.models.history import Action
from uncalc.services import history
from uncalc.services.accounts import laboratory, tokens
from uncalc.services.accounts.passwords import subject

_FIRST_ACCOUNT = "uncalc.first-account"

ACCOUNT_CREATED = Action("account.created", "Created account")


def describe(person: User) -> dict[str, str]:
    return {
        "Username": person.username,
        "Full name": person.name,
        "Role": person.get_role_display(),
        "Administrator": "Yes" if person.is_administrator else "No",
        "Active": "Yes" if person.is_active else "No",
        "Last day of access": person.access_ends.isoformat() if person.access_ends else "",
    }


def first_account_token() -> str:
    return signing.dumps(1, salt=_FIRST_ACCOUNT).replace(":", ".")


def opens_first_account(token: str) -> bool:
    try:
        signing.loads(token.replace(".", ":"), salt=_FIRST_ACCOUNT, max_age=settings.PASSWORD_RESET_TIMEOUT)
    except signing.BadSignature:
        return False
    return not User.objects.exists()


@transaction.atomic
def create_first(
    token: str, *, username: str, name: str, password: str, laboratory_name: str, time_zone: str
) -> User:
    lab = laboratory.lock()
    if not opens_first_account(token):
        raise InputError.at("", "Someone has just made the first account. Ask them to add you.")
    person = User(username=username, name=name, role=Role.QA_MANAGER, is_administrator=True)
    person.set_password(password)
    person.save()
    history.record(person, ACCOUNT_CREATED, subject(person), history.differences({}, describe(person)))
    values = {"name": laboratory_name, "time_zone": time_zone}
    laboratory.change(person, values, version=laboratory.version_of(laboratory.describe(lab)))
    return person


@transaction.atomic
def create(actor: User, values: Mapping[str, Any]) -> User:
    """Create an account. The account has no password until its owner follows a link and chooses one."""
    laboratory.lock_as(actor)
    person = User(**values)
    if User.objects.filter(username=person.username).exists():
        raise InputError.at("username", "Someone already has this username.")
    _check_role(person)
    person.set_unusable_password()
    person.save()
    history.record(actor, ACCOUNT_CREATED, subject(person), history.differences({}, describe(person)))
    return person


@transaction.atomic
def change(actor: User, pk: int, values: Mapping[str, Any], *, version: str, reason: str = "") -> User:
    laboratory.lock_as(actor)
    person = User.objects.get(pk=pk)
    before, was_lasting = describe(person), _is_lasting_administrator(person)
    had_access, was_staff = person.has_access, person.may(Permission.PREPARE)
    laboratory.check_version(before, version)
    for name, value in values.items():
        setattr(person, name, value)
    _check_role(person)
    if changes := history.differences(before, describe(person)):
        person.save(update_fields=list(values))
        if was_lasting and not any(
            map(_is_lasting_administrator, User.objects.filter(is_administrator=True))
        ):
            raise InputError.at(
                "",
                "This is the last administrator. First make someone else one: a person who has "
                "chosen a password and whose access has no last day.",
            )
        history.record(
            actor, Action("account.changed", "Changed account"), subject(person), changes, reason=reason
        )
        # Also when access comes back, since it may have ended by the calendar alone.
        if not (had_access and person.has_access):
            _end_sign_ins(person)
        if not (was_staff and person.may(Permission.PREPARE)):
            tokens.revoke_those_of(actor, person, "Its maker's access ended.")
    return person


def _end_sign_ins(person: User) -> None:
    person.times_signed_out += 1
    if not person.has_usable_password():
        person.set_unusable_password()  # A new one, which ends any link.
    person.save(update_fields=["times_signed_out", "password"])


def _is_lasting_administrator(person: User) -> bool:
    return person.may(Permission.ADMINISTER) and not person.access_ends and person.has_usable_password()


def _check_role(person: User) -> None:
    if person.role != Role.ASSESSOR:
        return
    if person.is_administrator:
        raise InputError.at("is_administrator", "An assessor changes nothing, so cannot be an administrator.")
    if not person.access_ends:
        raise InputError.at("access_ends", "An assessor's access must have a last day.")
