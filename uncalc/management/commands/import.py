from argparse import ArgumentParser
from pathlib import PurePath
from typing import Any

from django.utils import timezone

from uncalc.errors import InputError, Problem
from uncalc.management import database
from uncalc.management.reading_flags import add_reading_flags, mapping_from, named_files
from uncalc.models.accounts import Permission, User, username_key
from uncalc.models.log import Import
from uncalc.readers.log.mapping import Mapping
from uncalc.services.accounts import laboratory
from uncalc.services.imports import changes, importing, scheduled
from uncalc.services.maintenance import schema


class Command(database.Command):
    help = (
        "Add files to the QC log with the saved layouts. A file that raises a question waits on the import "
        "page, and the exit status is then 2."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", metavar="FILE", nargs="+")
        parser.add_argument(
            "--user", metavar="NAME", required=True, help="the account in whose name it is done"
        )
        parser.add_argument(
            "--corrections",
            choices=list(changes.CHOICES),
            help="replace the earlier version of a corrected result, keep it, or count both",
        )
        add_reading_flags(parser)

    def handle(self, *, files: list[str], user: str, **options: Any) -> None:
        schema.require_current()
        person = User.objects.filter(username=username_key(user), is_active=True).first()
        if not person or not person.may(Permission.PREPARE):
            raise InputError.at("--user", f"There is no account {user} that may import results.")
        if options["materials"]:
            raise InputError.at(
                "--materials", "The log uses the materials on the QC materials page. Add them there."
            )

        def adjust(saved: Mapping) -> Mapping:
            mapping = mapping_from(options, saved)
            return mapping.model_copy(update={"corrections": options["corrections"] or mapping.corrections})

        adjust(Mapping())  # A wrong flag is refused before anything is stored.
        given = [(PurePath(name).name, data) for name, data in named_files(files)]
        with timezone.override(laboratory.time_zone()):
            receipt = scheduled.import_unattended(person, given, adjust)
        for line in receipt.skipped + (_account(receipt.imported) if receipt.imported else []):
            self.stdout.write(line)
        if receipt.waiting:
            raise InputError(
                Problem("", line)
                for source in receipt.waiting
                for line in (
                    f"{_title(source)} waits at {database.link(source.get_absolute_url())}",
                    *scheduled.doubts_about(source)[:10],
                )
            )


def _title(source: Import) -> str:
    return f"{source} ({', '.join(source.files.values_list('name', flat=True))})"


def _account(source: Import) -> list[str]:
    summary, changed = importing.summary_of(source), changes.changes_of(source)
    return [
        f"{_title(source)}: {source.used} used, {source.repeated} repeated, {source.left_out} left out, "
        f"{source.not_qc} not QC.",
        *(summary.remarks if summary else []),
        *(f"Left out, as {each.text}: {each.rows}." for each in (summary.reasons if summary else [])),
        *(f"To check, as {each.text}: {each.rows}, first at {each.places[0]}." for each in changed.warnings),
        *([f"Corrections of earlier results: {changed.corrected}."] if changed.corrected else []),
    ]
