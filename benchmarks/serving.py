"""Pages and the archive, from `uncalc serve` with a large laboratory on SQLite.

python -m benchmarks.serving [--scales 1 10] [--keep FOLDER]

The laboratory is that of laboratory.py, with an estimate in force for every field. Requests go over loopback,
one at a time, with the pages taking turns. A page's time is its HTML's; a chart is timed apart.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROUNDS = 100


class Server:
    def __init__(self, process: subprocess.Popen[str], session: str) -> None:
        assert process.stdout
        self.pid, self.session = process.pid, session
        address = next(found for line in process.stdout if (found := re.search(r"http://([^/\s]+)", line)))
        self.connection = HTTPConnection(address[1], timeout=900)

    def get(self, path: str, into: Path | None = None) -> int:
        """The size of the answer."""
        cookie = {} if path == "/sign-in/" else {"Cookie": f"sessionid={self.session}"}
        self.connection.request("GET", path, headers=cookie)
        response = self.connection.getresponse()
        assert response.status == 200, (path, response.status)
        if into:
            return into.write_bytes(response.read())
        return sum(map(len, iter(partial(response.read, 1 << 20), b"")))

    def peak_megabytes(self, *, reset: bool = False) -> float:
        """From Linux's /proc."""
        if reset:
            Path(f"/proc/{self.pid}/clear_refs").write_text("5")
        return int(Path(f"/proc/{self.pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1000


@contextmanager
def serving(data: Path, session: str) -> Iterator[Server]:
    command = [sys.executable, HERE.parent / "manage.py", "serve", "--port", "0"]
    with subprocess.Popen(command, env=environment(data), stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Server(process, session)
        finally:
            process.terminate()


def environment(data: Path) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    return {**inherited, "UNCALC_DATA": str(data), "PYTHONPATH": str(HERE.parent)}


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def pages(server: Server, made: dict) -> None:
    draft = f"/estimates/{made['draft']}"
    paths = {
        "Sign-in": "/sign-in/",
        "Home": "/",
        "Page 1, data": f"{draft}/data/",
        "Page 2, components": f"{draft}/",
        "Page 3, result": f"{draft}/result/",
        "Annual review": "/review/annual/",
        "A chart of page 3": f"/page{draft}/charts/partitioning.svg",
    }
    rounds = [[seconds(partial(server.get, path)) for path in paths.values()] for _ in range(ROUNDS + 5)][5:]
    slowest = [statistics.quantiles(times, n=20)[-1] for times in zip(*rounds, strict=True)]
    for name, taken in zip(paths, slowest, strict=True):
        ratio = taken / slowest[0]
        print(f"  {name:20} {1000 * taken:6.1f} ms at the 95th percentile, {ratio:5.1f} times sign-in")


def archive(server: Server) -> None:
    if sys.platform == "linux":
        before = server.peak_megabytes(reset=True)
        size = server.get("/reports/in-force.zip")
        growth = server.peak_megabytes() - before
        print(f"  The archive: {size / 1e6:.0f} MB, for which the server grew by {growth:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the pages and the archive.")
    parser.add_argument("--scales", type=int, nargs="+", default=[1, 10], help="times 200,000 results")
    parser.add_argument("--keep", type=Path, help="keep the laboratories here, and use them again")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for scale in arguments.scales:
            data = (arguments.keep or Path(scratch)) / f"laboratory-{scale}"
            if not (data / "made.json").exists():
                subprocess.run(
                    [sys.executable, "-m", "benchmarks.stocking", str(scale)],
                    env=environment(data),
                    check=True,
                )
            made = json.loads((data / "made.json").read_text())
            print(
                f"{made['fields']:,} fields, {made['results']:,} results (target for pages: 10 times sign-in)"
            )
            with serving(data, made["session"]) as server:
                pages(server, made)
                archive(server)


if __name__ == "__main__":
    main()
