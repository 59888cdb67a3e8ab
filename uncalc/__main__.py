"""The `uncalc` program."""

import io
import os
import sys
from importlib import import_module

from uncalc import __version__

# These need no database and create none. They also skip Django's start-up, which takes longer than they do.
STANDALONE_COMMANDS = ("convert", "estimate", "evaluate", "validate", "verify")
CLOSED_PIPE = 141  # As a shell reports it.

USAGE = """\
usage: uncalc COMMAND [options]

  serve       Start the application and print its address
  estimate    Make estimates from sheets or QC logs
  convert     Print the QC results that are read from files, as CSV
  import      Add files to the QC log, as a scheduled job can
  evaluate    Print the output document for an input document
  verify      Recompute a PDF report from the data attached to it
  validate    Run the worked examples on this installation
  demo        Fill an empty database with a made-up laboratory
  backup      Write everything to one file
  restore     Read a backup into this installation

`uncalc COMMAND --help` describes a command. `uncalc help` lists the administrator's commands too."""


def main() -> None:
    try:
        try:
            _run()
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python flushes once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(CLOSED_PIPE)


def _run() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "uncalc.settings")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    arguments = ["uncalc", *sys.argv[1:]]
    command = arguments[1] if len(arguments) > 1 else "--help"
    if command in ("-h", "--help"):
        print(USAGE)
    elif command == "--version":
        print(f"uncalc {__version__}")
    elif command in STANDALONE_COMMANDS:
        import_module(f"uncalc.management.commands.{command}").Command().run_from_argv(arguments)
    else:
        from django.core.management import execute_from_command_line

        execute_from_command_line(arguments)


if __name__ == "__main__":
    main()
