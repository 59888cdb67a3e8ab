"""Every report in a release's database, one for each method, against `uncalc verify`."""

import gzip
import sqlite3
from contextlib import closing

from tests.released.test_opening import each_release
from uncalc.services.standalone.verify import verify


@each_release
def test_every_issued_report_verifies(release, tmp_path):
    file = tmp_path / "uncalc.sqlite3"
    file.write_bytes(gzip.decompress((release / "uncalc.sqlite3.gz").read_bytes()))
    with closing(sqlite3.connect(file)) as database:
        reports = [pdf for (pdf,) in database.execute("SELECT content FROM uncalc_issuedreport")]
    assert len(reports) >= 9
    for pdf in reports:
        [found] = verify(pdf, "report.pdf")
        assert (found.differences, found.pages_checked) == ([], True), found.title
