"""Making, revoking and recognising API tokens."""

import hashlib
import secrets
from contextlib import suppress
from datetime import date

from django.db import OperationalError, transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.models.accounts import Role, User
from uncalc.models.history import Action
from uncalc.models.tokens import Token
from uncalc.names import clean_text
from uncalc.services import history, outages
from uncalc.services.accounts import laboratory

# Approval takes a person and their password, so a QA manager's token could do no more than an analyst's.
ROLES = {
    Role.ASSESSOR: "reads approved records, evaluates documents and applies estimates",
    Role.ANALYST: "also sends QC results and reads drafts",
}


@transaction.atomic
def create(administrator: User, name: str, role: str, access_ends: date | None = None) -> str:
    """Create a token, and return its secret, which cannot be had again."""
    laboratory.lock_as(administrator)
    if not (name := clean_text(name)):
        raise InputError.at("name", "Name the program that will use it.")
    if name.casefold() in {token.name.casefold() for token in Token.objects.filter(revoked_at=None)}:
        raise InputError.at("name", "A token has this name already. Revoke it, or choose another name.")
    if role not in ROLES:
        raise InputError.at("role", "Choose one of the roles offered.")
    if access_ends and access_ends < timezone.localdate():
        raise InputError.at("access_ends", "This day has passed.")
    secret = f"uncalc_{secrets.token_hex(32)}"
    token = Token.objects.create(
        name=name, role=role, sha256=_hashed(secret), made_by=administrator, access_ends=access_ends
    )
    described = {"Role": token.get_role_display(), "Last day of access": str(access_ends or "")}
    history.record(
        administrator, Action("token.created", "Made a token"), token, history.differences({}, described)
    )
    return secret


@transaction.atomic
def revoke(administrator: User, pk: int) -> Token:
    laboratory.lock_as(administrator)
    token = get_object_or_404(Token, pk=pk)
    if not token.revoked_at:
        mark_revoked(administrator, token)
    return token


def made_by(person: User) -> list[Token]:
    """Return a person's tokens that are neither revoked nor past their last day."""
    tokens = Token.objects.filter(made_by=person, revoked_at=None).order_by("name")
    return list(tokens.exclude(access_ends__lt=timezone.localdate()))


def revoke_those_of(actor: User | str, person: User, reason: str) -> list[Token]:
    """Revoke the tokens whose secrets a person has seen, and return them. Call it within a transaction."""
    for token in (tokens := made_by(person)):
        mark_revoked(actor, token, reason)
    return tokens


def mark_revoked(actor: User | str, token: Token, reason: str = "") -> None:
    token.revoked_at = timezone.now()
    token.save(update_fields=["revoked_at"])
    action = Action("token.revoked", "Revoked a token")
    history.record(actor, action, token, [("Revoked", "No", "Yes")], reason=reason)


def acting_user(secret: str) -> User | None:
    """Return whom the services take a working token for: its maker's account, with the token's name and role.

    So the history names both. The object stands in for the account, and must never be saved.
    """
    token = Token.objects.select_related("made_by").filter(sha256=_hashed(secret)).first()
    if not token or token.why_stopped:
        return None
    if token.last_used != (today := timezone.localdate()):
        # A read must not wait for a writer, nor fail with one. A later call will note the day.
        with suppress(OperationalError), outages.waiting_at_most(0):
            Token.objects.filter(pk=token.pk).update(last_used=today)
    return User(pk=token.made_by_id, username=token.made_by.username, name=str(token), role=token.role)


def _hashed(secret: str) -> str:
    """Return a secret's hash. The secret is 256 random bits, so it needs neither a salt nor a slow hash."""
    return hashlib.sha256(secret.encode("utf-8", "replace")).hexdigest()
