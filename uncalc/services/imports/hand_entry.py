"""Results that a person types in, or corrects."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from django.db.models import Max
from django.shortcuts import get_object_or_404

from uncalc.errors import InputError, Problem
from uncalc.models.accounts import Permission, User
from uncalc.models.log import Import, QCResult, ResultCorrection
from uncalc.names import clean_text
from uncalc.quantities import Quantity, QuantityError
from uncalc.quantities.units import spelling
from uncalc.readers.dates import read_dates
from uncalc.readers.log import reasons
from uncalc.readers.log.codes import OF_OWN_MATRIX
from uncalc.readers.log.differences import changes_between
from uncalc.readers.log.mapping import Mapping as ImportMapping
from uncalc.readers.log.results import ResultRow
from uncalc.readers.log.rules import with_recoveries
from uncalc.readers.table import Column
from uncalc.reasons import clean_reason
from uncalc.services import history
from uncalc.services.bulk import log_transaction
from uncalc.services.catalogue import registers
from uncalc.services.conflicts import ConflictError
from uncalc.services.imports import effects, importing, storage
from uncalc.services.permissions import require
from uncalc.services.qc_results.loading import StoredResults

COLUMNS = (
    *("analyte", "matrix", "technology", "qc_type", "date", "result", "reference", "parent", "units"),
    *("sample_id", "recovery"),
)
OPTIONAL_COLUMNS = (
    *("material", "lot", "batch", "instrument", "qualifier", "quantitation_limit"),
    *("recovery_low", "recovery_high", "dilution", "reportable", "run_type"),
)
_TEXTS = ("matrix", "sample_id", "material", "lot", "batch", "instrument")
CORRECTABLE = ("result", "reference", "parent", "recovery", "units", "date", "qualifier", *_TEXTS)


def as_file(rows: Sequence[Mapping[str, object]], name: str) -> bytes:
    """Return rows as a file in the product's own layout, with those optional columns that they use."""
    if not rows:
        raise InputError.at("", "There are no results to import.")
    known = (*COLUMNS, *OPTIONAL_COLUMNS)
    for number, row in enumerate(rows, 2):
        if unknown := sorted(row.keys() - set(known)):
            message = f"{unknown[0][:60]!r} is not a column. The columns are {', '.join(known)}."
            raise InputError.at(f"{name}, row {number}", message)
    headings = [*COLUMNS, *(h for h in OPTIONAL_COLUMNS if any(row.get(h) is not None for row in rows))]
    writer = csv.writer(text := io.StringIO())
    writer.writerow(headings)
    writer.writerows([row.get(heading) for heading in headings] for row in rows)
    return text.getvalue().encode("utf-8", "replace")


def enter_results(
    user: User,
    rows: Iterable[Mapping[str, object]],
    *,
    name: str = "Entered by hand",
    codes: Mapping[str, str] | None = None,
) -> Import:
    """Add rows of typed cells, all or none. The first is row 2 in a problem's place.

    `codes` gives the kind of any type code that is the laboratory's own.
    """
    codes = {"ICS": "ICS", **(codes or {})}
    mapping = ImportMapping.of({"recoveries": "percentages", "spike_reference": "added", "codes": codes})
    with log_transaction():
        source = importing.import_files(user, [(name, as_file(list(rows), name))], mapping)
        importing.refuse_questions(source)
        source.by_hand = True
        source.save(update_fields=["by_hand"])
    return source


def correct_result(user: User, pk: int, changes: Mapping[str, str], reason: str) -> QCResult:
    """Replace a result with a version that has these cells as typed, and return that version.

    A problem's place is the key in `changes`, which may be any of CORRECTABLE.
    """
    require(user, Permission.PREPARE)
    reason = clean_reason(reason, "Give the reason")
    with log_transaction():
        old = get_object_or_404(QCResult, pk=pk)
        if old.repeated:
            raise ConflictError("This version no longer counts. Open the one that took its place.")
        before = StoredResults([QCResult.objects.filter(pk=pk)], "left_out").results.at(0)
        known = registers.load_registers()
        results = registers.respelled(with_recoveries([_changed(before, changes)]), known)
        if problems := registers.too_long(results):
            raise InputError(Problem("matrix", each.message) for each in problems)
        after = results.at(0)
        differences = changes_between(before, after) + [
            (name.replace("_id", " ID").capitalize(), getattr(before, name), getattr(after, name))
            for name in _TEXTS[1:]
            if getattr(before, name) != getattr(after, name)
        ]
        if not differences:
            raise InputError.at("", "Nothing was changed.")
        versions = QCResult.objects.filter(analyte=old.analyte_id, technology=old.technology_id, key=old.key)
        version = max(versions.aggregate(last=Max("version"))["last"], 0) + 1
        QCResult.objects.filter(pk=pk).update(repeated=True)
        identity = {
            "key": Column.of([old.key]),
            "version": np.array([version]),
            "repeated": np.array([False]),
        }
        storage.insert(results, identity | {"file_id": np.array([old.file_id])}, known)
        new = QCResult.objects.get(key=old.key, repeated=False)
        storage.carry_exclusions({pk: new.pk})
        ResultCorrection.objects.create(
            old=old,
            new=new,
            state=ResultCorrection.State.REPLACED,
            changes=differences,
            who=str(user),
            reason=reason,
        )
        history.record(user, effects.CORRECTED, old, differences, reason=reason)
        effects.follow_replacements(user, {pk: new.pk}, f"A result was corrected in the QC log: {reason}")
    new.refresh_from_db()
    return new


def _changed(row: ResultRow, changes: Mapping[str, str]) -> ResultRow:
    problems = []
    values: dict[str, Any] = {}
    units = spelling(clean_text(changes.get("units", row.units)))
    for name, text in changes.items():
        try:
            values |= _read(row, name, clean_text(text), units)
        except QuantityError as error:
            problems.append(Problem(name, str(error)))
    if problems:
        raise InputError(problems)
    if "qualifier" in changes:
        flags = Quantity.parse(None, qualifier=changes["qualifier"])
        if flags.non_detect or flags.above_range:
            values |= {"result": None, "non_detect": flags.non_detect}
    new = row._replace(**values)
    figures = ("result", "reference", "parent", "non_detect", "parent_non_detect")
    refigured = any(getattr(new, name) != getattr(row, name) for name in figures)
    if new.reported == row.reported or values.get("reported") == row.recovery:
        # The recovery that was reported is of the wrong figures. A result of 0.1.0 has only its recovery.
        calculable = with_recoveries([new._replace(reported=None, recovery=None)]).at(0).recovery is not None
        stale = refigured and (calculable or new.non_detect)
        kept = row.reported if row.reported is not None or not row.note else row.recovery
        new = new._replace(reported=None if stale else kept)
    return new._replace(recovery=None, note="", left_out=_standing_reason(row, new, refigured))


def _standing_reason(row: ResultRow, new: ResultRow, refigured: bool) -> str:
    """Return why the corrected result is still left out, where that does not follow from its figures."""
    if new.qualifier != row.qualifier and Quantity.parse(None, qualifier=new.qualifier).rejected:
        return reasons.REJECTED
    if row.left_out in (reasons.REJECTED, reasons.UNKNOWN_QUALIFIER):
        return row.left_out if new.qualifier == row.qualifier else ""
    return (
        row.left_out
        if row.left_out == reasons.NOT_REPORTABLE or (not refigured and new.reported == row.reported)
        else ""
    )


def _read(row: ResultRow, name: str, text: str, units: str) -> dict[str, Any]:
    if name not in CORRECTABLE:
        raise QuantityError(f"Only these can be corrected: {', '.join(CORRECTABLE)}.")
    if name in _TEXTS:
        return {name: text} | (
            {"sample_name": text} if name == "sample_id" and row.sample_name == row.sample_id else {}
        )
    if name == "units":
        return {name: units}
    if name == "qualifier":
        return {name: text if text == row.qualifier else Quantity.parse(None, qualifier=text).qualifier}
    if name == "date":
        dates = read_dates([text])
        if dates.problems or dates.undecided:
            raise QuantityError(dates.problems.get(0, "Write the date like 2024-03-31 or 2024-03-31 14:05."))
        return {"analysed": dates.values[0].item()}
    found = Quantity.parse(text, units="%" if name == "recovery" else units)
    if found.above_range or found.rejected or (found.non_detect and name in ("reference", "recovery")):
        raise QuantityError("Give a number, or exclude the result.")
    if name == "parent" and text and row.kind not in OF_OWN_MATRIX:
        raise QuantityError("Only a matrix spike or a duplicate has a parent.")
    flag = {"result": "non_detect", "parent": "parent_non_detect"}.get(name)
    return {"reported" if name == "recovery" else name: found.value} | (
        {flag: found.non_detect} if flag else {}
    )
