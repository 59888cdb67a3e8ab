from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from uncalc.errors import MAX_PROBLEMS_LISTED
from uncalc.management import base
from uncalc.services.standalone.verify import Verification, verify

LIMITS = """\
This is not a digital signature. It shows that the attached output follows from the attached input.
It does not show who made the file, that the data are true, that every printed word is unaltered, or
that the report is still in force. The page "Check a report" in the laboratory's uncalc says whether
this is exactly a file that was issued, and whether it is in force."""


class Command(base.Command):
    help = (
        "Recompute a PDF report from the data attached to it. "
        "Exits 1 on a difference, and 2 if the file cannot be read."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="REPORT.pdf", help="a report, or - for standard input")

    def handle(self, *, file: str, **options: Any) -> None:
        name = "standard input" if file == "-" else file
        verdicts = verify(base.read_file(file), name)
        for verdict in verdicts:
            self._tell(verdict)
        if any(verdict.differences for verdict in verdicts):
            raise CommandError(f"{name} does not verify.", returncode=1)
        self.stdout.write(LIMITS)

    def _tell(self, verdict: Verification) -> None:
        if verdict.differences:
            lines = [f"DIFFERS: {verdict.title}", *_some(verdict.differences)]
        else:
            lines = [f"Verified: {verdict.title}"]
            if verdict.corrected:
                lines.append("The report is unaltered, but this version gives other figures for its data.")
            else:
                lines.append(f"It recomputes as reported: {verdict.headline}.")
            for correction, changes in verdict.corrected.items():
                lines += [correction, *(f"  {change}" for change in _some(changes))]
            lines.append(verdict.standing)
            lines.append(
                "The pages print the same names and chief figures."
                if verdict.pages_checked
                else "The pages are not laid out as a report's, so only the attachment was checked."
            )
        lines += [f"Note: {remark}" for remark in _some(verdict.remarks)]
        self.stdout.write("\n  ".join(lines) + "\n\n")


def _some(lines: list[str]) -> list[str]:
    more = len(lines) - MAX_PROBLEMS_LISTED
    return lines if more <= 0 else [*lines[:MAX_PROBLEMS_LISTED], f"… and {more:,} more."]
