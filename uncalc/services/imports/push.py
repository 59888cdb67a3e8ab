"""QC results that a LIMS sends, in the product's own layout."""

import csv
import hashlib
import io
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.log import Import
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.log.template import HEADINGS
from uncalc.readers.table import Table
from uncalc.services.bulk import log_transaction
from uncalc.services.imports import importing, mappings
from uncalc.services.permissions import require

FILE_NAME = "pushed results.csv"


class PushResult(NamedTuple):
    source: Import
    is_retry: bool
    """Whether these very rows had been imported before, as `source`, so that nothing was done."""


def push(user: User, rows: Iterable[Mapping[str, object]], *, via: str = "the API") -> PushResult:
    """Import all of the rows or, with InputError, none. They are kept as a file, the first as its row 2."""
    require(user, Permission.PREPARE)
    content = _as_file(rows)
    with log_transaction():
        earlier = Import.objects.filter(
            state=Import.State.IMPORTED,
            files__name=FILE_NAME,
            files__sha256=hashlib.sha256(content).hexdigest(),
        )
        if source := earlier.first():
            return PushResult(source, True)
        saved = mappings.saved_for({find_headed_tables([Table.of([HEADINGS])])[0].signature})
        fixed: dict[str, object] = {
            "columns": {},
            "decimal_mark": ".",
            "date_order": None,
            "recoveries": "percentages",
        }
        source = importing.import_files(user, [(FILE_NAME, content)], saved.model_copy(update=fixed), via=via)
        # Nobody sees a preview of these rows, so a code that is in question is a fault.
        if (account := importing.summary_of(source)) and account.questions:
            raise InputError(Problem(question.place, question.message) for question in account.questions)
    return PushResult(source, False)


def _as_file(rows: Iterable[Mapping[str, object]]) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(HEADINGS)
    count = 0
    for count, row in enumerate(rows, 1):
        if unknown := sorted(row.keys() - set(HEADINGS)):
            message = f"{unknown[0][:60]!r} is not a column. The columns are {', '.join(HEADINGS)}."
            raise InputError.at(f"{FILE_NAME}, row {count + 1}", message)
        writer.writerow(row.get(heading) for heading in HEADINGS)
    if not count:
        raise InputError.at("", "There are no results to import.")
    return text.getvalue().encode("utf-8", "replace")
