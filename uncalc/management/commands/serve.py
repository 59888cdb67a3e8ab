import errno
import ipaddress
import os
import signal
import socket
import threading
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import connections

from uncalc import __version__
from uncalc.errors import InputError
from uncalc.management import database
from uncalc.management.supervisor import task_worker
from uncalc.services.maintenance import health
from uncalc.services.maintenance.backups import daily
from uncalc.services.maintenance.upgrade import upgrade


class Command(database.Command):
    help = "Start the application and print its address. The database is created or upgraded first."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--host",
            default="127.0.0.1",
            metavar="H",
            help="0.0.0.0 serves the network (default: this computer)",
        )
        parser.add_argument(
            "--port",
            type=int,
            default=database.PORT,
            metavar="P",
            help="0 picks a free one (default: %(default)s)",
        )

    def handle(self, *, host: str, port: int, **options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        # The port comes first, so that a second start does not migrate under the server that holds it.
        with suppress(KeyboardInterrupt), listen(host.strip("[]"), port) as listener:
            upgrade(self.say)
            health.start_process()
            self.serve(listener, host.strip("[]"))

    def serve(self, listener: socket.socket, host: str) -> None:
        from uncalc.management.web_server import create_server

        bound, port = listener.getsockname()[:2]
        name, allowed = names(host, bound)
        if allowed == "*" and not settings.PUBLIC_URL:
            self.stderr.write(
                "Other computers can connect, without TLS: passwords cross the network unencrypted."
            )
        settings.ALLOWED_HOSTS += (
            [name] if settings.PUBLIC_URL or os.environ.get("UNCALC_HOSTS") else [allowed]
        )
        server = create_server(listener)
        address = f"http://{name}:{port}"
        self.say(f"uncalc {__version__} is running at {address}/")
        if connections["default"].vendor == "sqlite":
            self.say(f"Its data are in {settings.DATA_FOLDER}")
        self.say(f"A backup is made each day in {daily.folder()}")
        self.say("Press Ctrl+C to stop it.")
        self.offer_first_account(address)
        connections.close_all()
        with task_worker():
            threading.Thread(target=self.check_pdf_libraries, daemon=True).start()
            server.run()

    def check_pdf_libraries(self) -> None:
        from uncalc.reports.engine import missing_libraries

        if advice := missing_libraries():
            self.stderr.write(advice)


def listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError.at("--port", "must be from 0 to 65535.")
    try:
        # IPv4 first, since "localhost" has both and every browser tries that one.
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE:
            raise InputError.at(
                "",
                f"Port {port} is already in use, perhaps by another uncalc. "
                f"Stop that program, or choose another port: uncalc serve --port {port % 65535 + 1}",
            ) from None
        if code == errno.EACCES:
            raise InputError.at("", f"You may not use port {port}. Choose another with --port.") from None
        raise InputError.at("--host", f"'{host}' is not a name or an address of this computer.") from None


def names(host: str, bound: str) -> tuple[str, str]:
    """Return the name to print, and the one to answer to.

    A network knows a computer by names that it cannot.
    """
    address = ipaddress.ip_address(bound)
    name = "127.0.0.1" if address.is_unspecified and address.version == 4 else host.lower()
    if ":" in name:
        name = "[::1]" if address.is_unspecified else f"[{address}]"
    return name, name if address.is_loopback else "*"
