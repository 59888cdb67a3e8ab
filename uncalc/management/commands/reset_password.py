from argparse import ArgumentParser
from typing import Any

from django.urls import reverse
from django.utils import timezone

from uncalc.errors import InputError
from uncalc.management import database
from uncalc.models.accounts import User, username_key
from uncalc.services.accounts import laboratory, passwords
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
            passwords.reset("uncalc reset_password", person)
        link = database.link(reverse("choose-password", args=[person.pk, passwords.token(person)]))
        self.say(
            f"{person} can choose a password with this link. It works once, within three days.\n\n  {link}\n"
        )
