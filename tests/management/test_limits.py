"""Files past the limits are refused by a process that has too little memory to hold them."""

import io
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib

import pytest

from tests.readers.files import OWN_HEADER, own_row, rewritten, xlsx
from tests.support import ROOT, example

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")

SHEET = "xl/worksheets/sheet1.xml"
CAP_KILOBYTES = 700_000


def unpacking_to_gigabytes(stated):
    """A workbook of 3 MB whose sheet is 3 GB of spaces, and which says that it is `stated` bytes."""
    packer = zlib.compressobj(wbits=-15)
    packed = (packer.compress(b" " * 10**7) + packer.flush(zlib.Z_FULL_FLUSH)) * 300 + packer.flush()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx([["LCS"], [1]]))) as old,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, packed if name == SHEET else old.read(name))
        sheet = new.getinfo(SHEET)
        sheet.compress_type, sheet.file_size = zipfile.ZIP_DEFLATED, stated
    data = bytearray(stream.getvalue())
    struct.pack_into("<H", data, sheet.header_offset + 8, zipfile.ZIP_DEFLATED)
    struct.pack_into("<I", data, sheet.header_offset + 22, stated)
    return bytes(data)


def far_cell():
    return rewritten(xlsx([["LCS", 2]]), SHEET, lambda xml: xml.replace(b'r="B1"', b'r="BXA1048576"'))


def lines(header, line, count):
    return f"{header}\n".encode() + f"{line}\n".encode() * count


def budget(**keys):
    return json.dumps({**example("budget-mass-monte-carlo")["input"], **keys}).encode()


def refusal(command, file):
    done = subprocess.run(
        [
            "sh",
            "-c",
            f'ulimit -v {CAP_KILOBYTES} && exec "$@"',
            "sh",
            sys.executable,
            ROOT / "manage.py",
            command,
            file,
        ],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr


CASES = {
    "swelling": ("estimate", lambda: unpacking_to_gigabytes(3 * 10**9), "limit of 2 GB"),
    "swelling-and-misstated": ("estimate", lambda: unpacking_to_gigabytes(1_000), "damaged"),
    "far-cell": ("estimate", far_cell, "almost empty"),
    "rows": ("estimate", lambda: lines("LCS,MIS", "1,2", 3_000_001), "3,000,000"),
    "columns": ("estimate", lambda: lines("LCS" + ",x" * 2_000, "1" + ",1" * 2_000, 20), "2,000 columns"),
    "one-line": ("estimate", lambda: b"1," * 30_000_000, "2,000 columns"),
    "sheet-series": ("estimate", lambda: lines("LCS,MIS", "1,2", 100_001), "100,000"),
    "log-series": ("estimate", lambda: lines(OWN_HEADER, own_row("LCS", 1, 1), 100_001), "100,000"),
    "trials": ("evaluate", lambda: budget(monte_carlo={"trials": 10**10, "seed": 1}), "10,000,000"),
    "formula": ("evaluate", lambda: budget(model="1+" * 10**6 + "1"), "2,000"),
}


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_limit(tmp_path, case):
    command, make, said = CASES[case]
    (file := tmp_path / "file").write_bytes(make())
    assert said in refusal(command, file)


@pytest.mark.parametrize("command", ["estimate", "evaluate", "verify"])
def test_a_file_that_is_too_large_is_not_read(tmp_path, command):
    with (file := tmp_path / "file").open("wb") as stream:
        stream.truncate(10**9)
    assert "500 MB" in refusal(command, file)
