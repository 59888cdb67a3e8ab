"""One table as typed rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes, kinds, reasons
from uncalc.readers.log.arrays import among, filled
from uncalc.readers.log.cells import CellReader
from uncalc.readers.log.figures import NO, YES, Figures
from uncalc.readers.log.matching import kinds_from_materials
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.results import Rows
from uncalc.readers.names import squeezed
from uncalc.readers.table import Column

QUALIFIED = "the laboratory qualified it, as an estimate or with another caution"
_REANALYSIS = re.compile(r"re(analy|run|extr|test|inj|prep|peat|dig).*|(re|ra|rr|rx|dl|dil)\d*|dilut.*")


def read_rows(cells: CellReader, number: int, delivery: int, materials: Sequence[MaterialRow] = ()) -> Rows:
    source, mapping = cells.source, cells.mapping
    height = len(source.rows)
    cells.check_shape()
    analyte, technology = kinds.analytes(source), kinds.names(source, "technology")
    sample_id = source.column(next((r for r in ("sample_id", "sample_name") if r in source.roles), "lab_id"))
    sample_name = source.column("sample_name" if "sample_name" in source.roles else "sample_id")
    material = kinds.names(source, "material")
    kind, matrix = kinds_from_materials(
        kinds.kinds(source, mapping, analyte, technology),
        _merged(kinds.names(source, "matrix"), mapping.matrices),
        [material, sample_name, sample_id, source.column("qc_type")],
        materials,
    )
    surrogate = kinds.surrogates(source, analyte)
    other_role = source.column("analyte_role").each(lambda text: squeezed(text) in codes.OTHER_ROLES)
    qc = among(kind, *codes.QC) & ~surrogate & ~other_role
    # Ordinary samples are read leniently, unless a person has made QC of some of them.
    needed = qc.copy()
    if mapping.surrogates:
        chosen = {name_key(each.analyte) for each in mapping.surrogates}
        needed |= among(kind, "sample") & analyte.each(lambda name: name_key(name) in chosen)
    figures = Figures(cells, kind, needed)
    dilution, unread_dilution = figures.dilution()
    low, high = figures.acceptance_limits()
    reportable = kinds.names(source, "reportable").map(squeezed)
    row, column = source.cells_of(
        next(r for r in ("result", "spike_measured", "recovery") if r in source.roles)
    )
    said = figures.qualifiers
    rows = Rows.of(
        height,
        analyte=_merged(analyte, mapping.analytes),
        matrix=matrix,
        technology=_merged(technology, mapping.technologies),
        kind=kind,
        code=source.column("qc_type"),
        analysed=cells.dates(needed),
        result=figures.result,
        reference=figures.reference,
        parent=figures.parent,
        reported=figures.reported,
        quantitation_limit=figures.quantitation_limit(among(kind, *codes.FIELD_DUPLICATES)),
        units=figures.units,
        non_detect=figures.non_detect,
        parent_non_detect=figures.parent_non_detect,
        qualifier=said.text,
        dilution=dilution,
        recovery_low=low,
        recovery_high=high,
        surrogate=surrogate,
        sample_id=sample_id,
        sample_name=sample_name,
        lab_id=source.column("lab_id"),
        material=material,
        **{role: kinds.names(source, role) for role in ("lot", "batch", "instrument")},
        reanalysis=source.column("run_type").each(
            lambda text: squeezed(text) in YES - {"1", "t"} or _REANALYSIS.fullmatch(squeezed(text))
        ),
        reportable=among(reportable, *YES, "reportable"),
        file=Column.filled(source.table.file, height),
        sheet=Column.filled(source.table.sheet, height),
        row=row,
        column=column,
        source=np.full(height, number, np.int32),
        delivery=np.full(height, delivery, np.int32),
        analyte_as_read=analyte,
        technology_as_read=technology,
        parent_sample=kinds.names(source, "parent_sample"),
        collected=kinds.names(source, "collected"),
        parent_as_read=figures.parent.copy(),
        seeks_parent=np.full(height, "parent" not in source.roles),
        may_hold_parent=figures.may_hold_parent,
        unknown_qualifier=said.unknown,
        states_qualifier=filled(said.text) | ("qualifier" in source.roles),
        states_reportable=filled(reportable),
    )
    # Of an ordinary sample, these say that it is no parent. Its reason is dropped once parents are found.
    usable = qc | among(kind, "sample", kinds.UNTYPED) & ~surrogate
    not_reportable = among(reportable, *NO, "notreportable")
    rows.leave_out(usable & not_reportable, reasons.NOT_REPORTABLE)
    rows.leave_out(usable & said.rejected, reasons.REJECTED)
    rows.leave_out(cells.unreadable, reasons.UNREADABLE)
    rows.leave_out(
        among(kind, *codes.QC) & other_role, "it is an internal standard or an unidentified compound"
    )
    rows.leave_out(qc & ~filled(rows.analyte), "it names no analyte")
    rows.leave_out(usable & said.above_range, "its result is above the range")
    rows.leave_out(usable & filled(said.unknown), reasons.UNKNOWN_QUALIFIER)
    rows.leave_out(usable & unread_dilution, "its dilution cannot be read")
    rows.leave_out(
        usable & filled(reportable) & ~rows.reportable, "it does not say yes or no to being reportable"
    )
    rows.leave_out(qc & figures.unusable_parent, "its parent is above the range, rejected or in doubt")
    rows.leave_out(qc & figures.unconverted & np.isnan(figures.reported), reasons.OTHER_UNITS)
    rows.add_note(qc & said.caution & ~rows.non_detect, QUALIFIED)
    return rows


def _merged(column: Column, merges: dict[str, str]) -> Column:
    targets = {name_key(name): " ".join(target.split()) for name, target in merges.items()}
    return column.map(lambda name: targets.get(name_key(name), name)) if targets else column
