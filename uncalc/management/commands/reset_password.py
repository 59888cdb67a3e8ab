import sys
from argparse import ArgumentParser
from typing import Any

from django.urls import reverse
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.management import database
from uncalc.models.accounts import User, username_key
from uncalc.services.accounts import laboratory, passwords, tokens
from uncalc.services.maintenance import schema


class Command(database.Command):
    help = "Unlock an account, end its password, and print a one-time link with which to choose another."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="USERNAME")

    def handle(self, *, username: str, **options: Any) -> None:
        schema.require_current()
        if not (person := User.objects.filter(username=username_key(username)).first()):
            known = User.objects.filter(is_administrator=True, is_active=True).values_list(
                "username", flat=True
            )
            hint = f"The administrators are: {', '.join(known)}." if known else "Run `uncalc first_account`."
            raise InputError.at("", f"There is no account {username}. {hint}")
        with timezone.override(laboratory.time_zone()):
            self.warn_of_tokens(person)
            passwords.reset("uncalc reset_password", person)
        link = database.link(reverse("choose-password", args=[person.pk, passwords.token(person)]))
        self.say(
            f"{person} can choose a password with this link. It works once, within three days.\n\n  {link}\n"
        )

    def warn_of_tokens(self, person: User) -> None:
        """Name the tokens that will stop, and at a terminal ask first."""
        if not (names := [token.name for token in tokens.made_by(person)]):
            return
        self.say(f"This stops the API tokens that {person} made, for good: {', '.join(names)}.")
        if sys.stdin and sys.stdin.isatty() and input("Go on? [y/N] ").strip().lower() not in ("y", "yes"):
            raise InputError.at("", "Nothing was changed.")
