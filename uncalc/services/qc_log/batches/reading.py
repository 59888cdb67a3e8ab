"""A batch's typed cells as results, with the problem of each cell that is not one."""

import datetime as dt
from collections import Counter
from typing import NamedTuple

from django.utils import timezone

from uncalc.errors import Problem
from uncalc.names import clean_text, name_key
from uncalc.quantities import Quantity, QuantityError, units
from uncalc.readers.log import codes
from uncalc.readers.log.results import ResultRow
from uncalc.readers.numbers import decide_decimal_mark
from uncalc.services.catalogue.registers import load_registers
from uncalc.services.qc_log.batches.documents import Batch, Cell, QCSample
from uncalc.services.qc_results.loading import material_rows


class TypedCell(NamedTuple):
    sample: int
    analyte: int
    row: ResultRow
    """Without a result where none is typed, so that its material can still be looked up."""
    texts: dict[str, str]
    """The figures with a decimal point and in the row's units. Empty where there is no result."""
    problem: Problem | None
    """Its place is the part of the cell."""


class BatchReader:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.known, self.materials = batch, load_registers(), material_rows()
        self.problems: list[Problem] = []
        """Those of the whole batch."""
        self.technology = self._name("technology", batch.test_method)
        self.analytes = [self.known["analyte"].likely_name(clean_text(each.name)) for each in batch.analytes]
        self.analysed = self._moment()
        if not self.technology:
            self.problems.append(Problem("", "Give the name of the test method."))
        typed = (text for s in batch.samples for c in s.cells for text in (c.result, c.parent))
        self._mark = decide_decimal_mark(typed)
        self._headings = Counter(name_key(sample.code) for sample in batch.samples)
        self._check_samples()

    def _name(self, part: str, typed: str) -> str:
        name = clean_text(typed)
        return name and self.known[part].names.get(self.known[part].find(name) or 0, name)

    def _moment(self) -> dt.datetime | None:
        try:
            day, time = (
                dt.date.fromisoformat(self.batch.date),
                dt.time.fromisoformat(self.batch.time or "00:00"),
            )
        except ValueError:
            self.problems.append(Problem("", "Give the date on which the batch was analysed."))
            return None
        if not dt.date(1970, 1, 1) <= day <= timezone.localdate() + dt.timedelta(1):
            self.problems.append(Problem("", f"The date, {day}, is in the future or before 1970."))
        return dt.datetime.combine(day, time, None)

    def _check_samples(self) -> None:
        kinds: dict[str, str] = {}
        seen = set()
        for sample in self.batch.samples:
            code, where = name_key(sample.code), (name_key(sample.code), name_key(sample.matrix))
            if sample.kind not in codes.QC or not all(where):
                self.problems.append(
                    Problem(sample.code, "Give this QC sample a kind, a heading and a matrix.")
                )
            elif where in seen or kinds.setdefault(code, sample.kind) != sample.kind:
                self.problems.append(Problem(sample.code, "Two QC samples have this heading. Number them."))
            seen.add(where)

    def blank_row(self, sample: QCSample, analyte: str) -> ResultRow:
        """Return a cell's row, less its figures and units."""
        batch, code, matrix = self.batch, clean_text(sample.code), self._name("matrix", sample.matrix)
        name = clean_text(batch.name)
        sample_id = " ".join([name or batch.date, *[matrix] * (self._headings[name_key(code)] > 1), code])
        return ResultRow(
            analyte,
            matrix,
            self.technology,
            sample.kind,
            code,
            self.analysed,
            sample_id=sample_id,
            sample_name=sample_id,
            material=clean_text(sample.material),
            batch=name,
            instrument=clean_text(batch.instrument),
        )

    def cells(self, material_units: dict[tuple[int, int], str]) -> list[TypedCell]:
        """Return every cell. `material_units` stand in, by sample and analyte, where none are typed."""
        found = []
        for number, sample in enumerate(self.batch.samples):
            seen: set[str] = set()
            for at, analyte in enumerate(self.analytes):
                cell = self._cell(number, at)
                given_in = clean_text(cell.units or self.batch.units) or material_units.get((number, at), "")
                row = self.blank_row(sample, analyte)._replace(units=units.spelling(given_in))
                row, texts, problem = self._read(row, cell)
                if texts and name_key(analyte) in seen:
                    problem = Problem("result", f"{analyte} has a result in another row too.")
                if not texts and not problem and self._parent_is_alone(number, at):
                    problem = Problem(
                        "result", "There is an unspiked or original result, but this one is empty."
                    )
                seen |= {name_key(analyte)} if texts else set()
                found.append(TypedCell(number, at, row, texts, problem))
        return found

    def _cell(self, number: int, at: int) -> Cell:
        sample = self.batch.samples[number]
        cell = sample.cells[at] if at < len(sample.cells) else Cell()
        if sample.kind == "MIS" and sample.shares_parent and number:
            return cell.model_copy(update={"parent": self._cell(number - 1, at).parent})
        return cell

    def _parent_is_alone(self, number: int, at: int) -> bool:
        samples = self.batch.samples
        if samples[number].kind not in codes.OF_OWN_MATRIX or samples[number].shares_parent:
            return False
        shared = number + 1 < len(samples) and samples[number + 1].shares_parent
        return bool(self._cell(number, at).parent.strip()) and not (
            shared and self._cell(number + 1, at).result
        )

    def _read(self, row: ResultRow, cell: Cell) -> tuple[ResultRow, dict[str, str], Problem | None]:
        wanted = {
            "result": True,
            "reference": row.kind in codes.KNOWN_CONTENT,
            "parent": row.kind in codes.OF_OWN_MATRIX,
        }
        figures = {}
        for part in wanted:
            text = clean_text(getattr(cell, part)) if wanted[part] else ""
            try:
                # 1.234 is never a thousand, and true values are filled in with a point whatever is typed.
                mark = self._mark if "," in text else None
                figures[part] = figure = Quantity.parse(text, units=row.units, decimal_mark=mark)
                _check(part, figure)
            except QuantityError as error:
                return row, {}, Problem(part, str(error))
            row = row._replace(units=row.units or figure.units)
        result, reference, parent = figures.values()
        row = row._replace(reference=reference.value)
        if result.value is None and not result.non_detect:
            return row, {}, None
        row = row._replace(
            result=result.value,
            non_detect=result.non_detect,
            parent=parent.value,
            parent_non_detect=parent.non_detect,
            qualifier="" if result.non_detect else result.qualifier,
        )
        texts = {part: _text(figure) for part, figure in figures.items()}
        if not row.analyte:
            return row, texts, Problem("result", "Give this row's analyte.")
        if wanted["parent"] and not texts["parent"] and row.units != units.RECOVERY:
            other = "unspiked result, or ND" if row.kind == "MIS" else "original result"
            return row, texts, Problem("parent", f"Give the {other}.")
        return row, texts, None


def _check(part: str, figure: Quantity) -> None:
    if figure.above_range or figure.rejected:
        raise QuantityError(f"{figure.why_no_value} Enter the result of its re-run, or leave the cell empty.")
    if part == "reference" and figure.qualifier:
        raise QuantityError("A true value is a plain number.")


def _text(figure: Quantity) -> str:
    if figure.non_detect:
        return "ND" if figure.bound is None else f"<{figure.bound:.15g}"
    return "" if figure.value is None else f"{figure.value:.15g}"
