"""QC results that a LIMS sends, in the product's own layout."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from uncalc.models.accounts import Permission, User
from uncalc.models.log import Import
from uncalc.readers.log.headed_tables import find_headed_tables
from uncalc.readers.table import Table
from uncalc.services.bulk import log_transaction
from uncalc.services.imports import corrections, importing, mappings
from uncalc.services.imports.hand_entry import COLUMNS, as_file
from uncalc.services.permissions import require
from uncalc.services.qc_results.corrections import unsettled

FILE_NAME = "pushed results.csv"


class PushResult(NamedTuple):
    source: Import
    is_retry: bool
    """Whether these very rows had been imported before, as `source`, so that nothing was done."""


def push(
    user: User, rows: Iterable[Mapping[str, object]], *, via: str = "the API", replace: bool = False
) -> PushResult:
    """Import all of the rows or, with InputError, none. They are kept as a file, the first as its row 2.

    A row that corrects an earlier one counts beside it until a person settles them, unless `replace` is set.
    """
    require(user, Permission.PREPARE)
    content = as_file(list(rows), FILE_NAME)
    with log_transaction():
        earlier = Import.objects.filter(
            state=Import.State.IMPORTED,
            files__name=FILE_NAME,
            files__sha256=hashlib.sha256(content).hexdigest(),
        )
        if source := earlier.first():
            if replace and (pks := list(unsettled().filter(source=source).values_list("pk", flat=True))):
                corrections.settle(user, pks, "replace", f"{source} was sent again, to replace them")
            return PushResult(source, True)
        saved = mappings.saved_for({find_headed_tables([Table.of([COLUMNS])])[0].signature})
        fixed: dict[str, object] = {
            "columns": {},
            "decimal_mark": ".",
            "date_order": None,
            "recoveries": "percentages",
            "spike_reference": None,
            "corrections": "replace" if replace else None,
        }
        source = importing.import_files(user, [(FILE_NAME, content)], saved.model_copy(update=fixed), via=via)
        importing.refuse_questions(source)
    return PushResult(source, False)
