"""What the commands share."""

import json
import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from uncalc import __version__, limits
from uncalc.errors import InputError, UnavailableError

BAD_INPUT = 2


class Command(BaseCommand):
    """The base of every command. Bad input exits 2, with a message and no traceback."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }

    def get_version(self) -> str:
        return __version__

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except (InputError, UnavailableError) as error:
            raise CommandError(str(error), returncode=BAD_INPUT) from None
        except OSError as error:
            if not error.filename:
                raise
            raise CommandError(f"{error.filename}: {error.strerror}.", returncode=BAD_INPUT) from None

    def run_from_argv(self, argv: list[str]) -> None:
        """Run the command as Django does, without its prefix on messages or the database's settings."""
        self._called_from_command_line = True
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(**options)
        except CommandError as error:
            self.stderr.write(str(error))
            sys.exit(error.returncode)

    def print_json(self, document: object) -> None:
        self.stdout.write(json.dumps(document, indent=2, ensure_ascii=False, allow_nan=False))


def read_file(name: str) -> bytes:
    """Return the bytes of a file named on the command line, or of standard input for `-`."""
    too_large = InputError.at(name, f"is larger than the limit of {limits.FILE_BYTES // 1000**2} MB.")
    if name == "-":
        data = sys.stdin.buffer.read(limits.FILE_BYTES + 1)
    else:
        path = Path(name)
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_large
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise too_large
    return data
