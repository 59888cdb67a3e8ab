"""Checking, changing and resetting passwords, and the lock-out after repeated failures."""

from datetime import timedelta

from axes.handlers.proxy import AxesProxyHandler
from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth import authenticate
from django.contrib.auth.tokens import default_token_generator
from django.core import signing
from django.db import transaction
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import User, username_key
from uncalc.models.history import Action
from uncalc.services import history
from uncalc.services.accounts import laboratory, tokens

MAX_SIGNATURE_AGE = timedelta(minutes=30)
LOCKED = (
    f"This account is locked for {settings.AXES_COOLOFF_TIME.seconds // 60} minutes, after "
    f"{settings.AXES_FAILURE_LIMIT} wrong passwords. An administrator can unlock it sooner."
)


def locked_usernames() -> set[str]:
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    counted = recent.values("username").annotate(failures=Sum("failures_since_start"))
    return {row["username"] for row in counted.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def is_locked(username: str) -> bool:
    return username_key(username) in locked_usernames()


def check_credentials(username: str, password: str, address: str | None = None) -> User | None:
    """Return whose password this is, unless they are locked out. A wrong one counts towards the lock-out.

    Call it outside any transaction that a refusal rolls back, or the count is lost too.
    """
    username = username_key(username)
    was_locked = is_locked(username)
    # django-axes stores the form that it is shown, and a form may hold other passwords.
    bare = HttpRequest()
    bare.META["REMOTE_ADDR"] = address
    user = authenticate(bare, username=username, password=password)
    if isinstance(user, User):
        _forget_failures(user)
        return user
    if not was_locked and is_locked(username) and (person := User.objects.filter(username=username).first()):
        reason = f"{settings.AXES_FAILURE_LIMIT} wrong passwords"
        history.record(
            "uncalc",
            Action("account.locked", "Locked account"),
            subject(person),
            [("Locked", "No", "Yes")],
            reason=reason,
        )
    return None


def sign(user: User, password: str, address: str | None = None) -> str:
    """Return a signature: proof, for a short while, that a signed-in person gave their password again.

    Raises InputError, and counts towards the lock-out as `check_credentials` does.
    """
    if check_credentials(user.username, password, address) != user:
        raise InputError.at("password", LOCKED if is_locked(user.username) else "That is not your password.")
    return _signer(user).sign(str(user.pk))


def require_signature(user: User, signature: str) -> None:
    """Raise InputError unless `sign` gave this signature to this person lately, for their password."""
    try:
        _signer(user).unsign(signature, max_age=MAX_SIGNATURE_AGE)
    except signing.BadSignature:
        raise InputError.at("", "Your password is needed for this. Enter it, and try again.") from None


def _signer(user: User) -> signing.TimestampSigner:
    stored = User.objects.values_list("password", flat=True).get(pk=user.pk)
    return signing.TimestampSigner(salt=f"uncalc.signature {user.pk} {stored}")


def subject(person: User) -> str:
    return f"Account {person.username}"


def _forget_failures(person: User) -> None:
    AxesProxyHandler.reset_attempts(username=person.username)


@transaction.atomic
def change(user: User, password: str, *, signature: str) -> None:
    """Set a person's own password. The signature is for their present one."""
    laboratory.lock()
    require_signature(user, signature)
    user.set_password(password)
    user.save(update_fields=["password"])
    history.record(user, Action("account.password_changed", "Changed password"), subject(user))


@transaction.atomic
def unlock(actor: User, person: User) -> None:
    laboratory.lock_as(actor)
    if is_locked(person.username):
        history.record(
            actor, Action("account.unlocked", "Unlocked account"), subject(person), [("Locked", "Yes", "No")]
        )
    _forget_failures(person)


@transaction.atomic
def reset(actor: User | str, person: User) -> None:
    """End a person's password, sign-ins, API tokens, lock-out and links. They choose anew by `token`."""
    if isinstance(actor, User):
        laboratory.lock_as(actor)
    if actor == person:
        raise InputError.at("", "To change your own password, use Change password in your menu.")
    if not person.has_access:
        raise InputError.at("", f"The account {person.username} is deactivated, or its access has ended.")
    changes = [("Password", "Chosen" if person.has_usable_password() else "Not chosen", "Not chosen")]
    if is_locked(person.username):
        changes.append(("Locked", "Yes", "No"))
    person.set_unusable_password()
    person.save(update_fields=["password"])
    _forget_failures(person)
    history.record(actor, Action("account.password_reset", "Reset password"), subject(person), changes)
    tokens.revoke_those_of(actor, person, "Its maker's password was reset.")


def token(person: User) -> str:
    return default_token_generator.make_token(person)


def invited_user(pk: int, token: str) -> User | None:
    """Return the person whom a link lets choose a password, if it is still good."""
    person = User.objects.filter(pk=pk).first()
    if person and person.has_access and not person.has_usable_password():
        return person if default_token_generator.check_token(person, token) else None
    return None


@transaction.atomic
def choose(pk: int, token: str, password: str) -> User:
    laboratory.lock()
    if not (person := invited_user(pk, token)):
        raise InputError.at("", "This link has just been used or replaced.")
    person.set_password(password)
    person.save(update_fields=["password"])
    _forget_failures(person)
    history.record(
        person,
        Action("account.password_chosen", "Chose password"),
        subject(person),
        [("Password", "Not chosen", "Chosen")],
    )
    return person
