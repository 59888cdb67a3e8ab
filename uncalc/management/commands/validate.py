from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import django
from django.core.management.base import CommandError

from uncalc.management import base
from uncalc.reports.report import Letterhead
from uncalc.services.standalone.validation.report import Validation, validate, validation_pdf

DIFFERENCE = 1


class Command(base.Command):
    help = "Run the worked examples on this installation. Exits 1 on a difference."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--pdf", metavar="OUT", type=Path, help="also write a report of every figure")

    def handle(self, *, pdf: Path | None, **options: Any) -> None:
        validation = validate()
        self.stdout.write("\n".join(_lines(validation)))
        if pdf:
            django.setup()
            pdf.write_bytes(validation_pdf(validation, Letterhead()))
        if not validation.passed:
            raise CommandError(validation.verdict, returncode=DIFFERENCE)


def _lines(validation: Validation) -> Iterator[str]:
    yield f"Software validation, {validation.made_at:%Y-%m-%d %H:%M %Z}"
    yield ", ".join(f"{name} {version}" for name, version in validation.versions.items())
    for title, examples in validation.groups:
        yield f"\n{title}"
        for example in examples:
            outcome = "agrees" if example.agrees else "DIFFERS"
            yield f"  {outcome:<9}{example.name:<32}{len(example.comparisons):>3} compared  {example.title}"
            details = [example.error, *(f"DIFFERS: {difference}" for difference in example.differences)]
            if slips := [f"Slip in the source. {slip}" for slip in example.slips if slip.agrees]:
                details += [*slips, example.note]
            yield from (f"{'':13}{detail}" for detail in details if detail)
    if validation.passed:
        yield f"\n{validation.verdict}"
