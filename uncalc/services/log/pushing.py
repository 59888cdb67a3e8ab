"""QC results that a LIMS sends, in the product's own layout."""

import csv
import hashlib
import io
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.log import Import
from uncalc.services.log import importing, mappings
from uncalc.services.log.bulk import changing_the_log
from uncalc.services.permissions import require
from uncalc.tables.log.sources import find_sources
from uncalc.tables.log.template import HEADINGS
from uncalc.tables.table import Table

FILE_NAME = "pushed results.csv"


class Pushed(NamedTuple):
    source: Import
    is_retry: bool
    """Whether these very rows had been imported before, as `source`, so that nothing was done."""


def push(user: User, rows: Iterable[Mapping[str, object]], *, via: str = "the API") -> Pushed:
    """Import all of the rows or, with InputError, none. They are kept as a file, the first as its row 2."""
    require(user, Permission.PREPARE)
    content = _as_file(rows)
    with changing_the_log():
        earlier = Import.objects.filter(
            state=Import.State.IMPORTED,
            files__name=FILE_NAME,
            files__sha256=hashlib.sha256(content).hexdigest(),
        )
        if source := earlier.first():
            return Pushed(source, True)
        saved = mappings.saved_for({find_sources([Table.of([HEADINGS])])[0].signature})
        fixed: dict[str, object] = {
            "columns": {},
            "decimal_mark": ".",
            "date_order": None,
            "recoveries": "percentages",
        }
        source = importing.import_files(user, [(FILE_NAME, content)], saved.model_copy(update=fixed), via=via)
        # Nobody sees a preview of these rows, so a code that is in question is a fault.
        if (account := importing.account(source)) and account.questions:
            raise InputError(Problem(question.place, question.message) for question in account.questions)
    return Pushed(source, False)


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
