"""Which material each result is a measurement of."""

from __future__ import annotations

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, combined, filled, group_numbers, groups
from uncalc.readers.log.kinds import UNKNOWN, UNTYPED
from uncalc.readers.log.materials import MaterialRow
from uncalc.readers.log.matrices import NATURAL_MATERIALS, is_clean
from uncalc.readers.log.results import Results
from uncalc.readers.table import Column, Indices

_RUNNING_NUMBER = re.compile(r"[\s_#-]*\(?\d+\)?$")


class MaterialNames:
    """The materials, by each name that they go by."""

    def __init__(self, materials: Sequence[MaterialRow]) -> None:
        self.rows: dict[str, list[int]] = defaultdict(list)
        for position, material in enumerate(materials):
            for key in {_key(name) for name in (material.material, *material.aliases)} - {""}:
                self.rows[key].append(position)

    def find(self, name: str) -> str:
        """Return the key of the material that a row's name stands for, or nothing.

        The row's name may add a running number. A material's own number counts: Till-2 is not Till-1.
        """
        if (key := _key(name)) in self.rows:
            return key
        key = _key(_RUNNING_NUMBER.sub("", name[:200]))
        return key if key in self.rows else ""


def _key(name: str) -> str:
    return name_key(name).replace("-", "").replace("_", "")


def kinds_from_materials(
    kind: Column, matrix: Column, names: list[Column], materials: Sequence[MaterialRow]
) -> tuple[Column, Column]:
    """Return the kinds and matrices, with what is known of a row only through its material's name."""
    if not materials:
        return kind, matrix
    known = MaterialNames(materials)
    key = combined(lambda *keys: next(filter(None, keys), ""), [name.map(known.find) for name in names])

    def shared(part: str) -> Column:
        found = {k: {getattr(materials[at], part) for at in known.rows.get(k, ())} for k in key.texts}
        return key.map(lambda k: next(iter(found[k])) if len(found[k]) == 1 else "")

    its_kind, its_matrix = shared("kind"), shared("matrix")
    kind = kind.replaced(among(kind, "sample", UNKNOWN, UNTYPED) & filled(its_kind), its_kind)
    unnamed = matrix.each(lambda name: not name or is_clean(name))
    return kind, matrix.replaced(among(kind, *NATURAL_MATERIALS) & unnamed & filled(its_matrix), its_matrix)


def match_materials(results: Results, materials: Sequence[MaterialRow]) -> tuple[Indices, Indices]:
    """Return, for each result, a position in `materials` for its lot, and one for its value. -1 for none."""
    lots, values = np.full(len(results), -1), np.full(len(results), -1)
    known = MaterialNames(materials)
    named = results.material.map(known.find)
    # A row that names its material is of no other, even if that one is not known.
    others = [
        column.map(known.find).replaced(filled(results.material), "")
        for column in (results.sample_name, results.sample_id, results.code)
    ]
    found = np.logical_or.reduce([filled(column) for column in (named, *others)])
    found &= among(results.kind, *codes.KNOWN_CONTENT, "blank")
    if not found.any():
        return lots, values
    parts = results.kind, results.analyte, results.technology, results.matrix, results.lot
    days = results.analysed.astype("datetime64[D]")
    by_analyte = {(m.pk, name_key(m.analyte)): at for at, m in enumerate(materials)}
    lots_named = {
        key: list({materials[at].pk: at for at in rows}.values()) for key, rows in known.rows.items()
    }
    for at in groups(group_numbers(named, *others, *parts), np.flatnonzero(found)):
        kind, analyte, technology, matrix, lot = (name_key(part[at[0]]) for part in parts)
        for column in (named, *others):
            ranked = defaultdict(list)
            for position in lots_named.get(column[at[0]], ()):
                material = materials[position]
                if _may_be(material, kind, technology, lot, by_name=column is named):
                    wanted = (analyte, analyte.removesuffix(",dissolved"), "")
                    value = next((by_analyte[k] for a in wanted if (k := (material.pk, a)) in by_analyte), -1)
                    ranked[_rank(material, value >= 0, kind, matrix, lot)].append((position, value))
            if ranked:
                lots[at], values[at] = _by_date(materials, ranked, days[at], lot)
                break
    return lots, values


def _may_be(material: MaterialRow, kind: str, technology: str, lot: str, *, by_name: bool) -> bool:
    if material.technology and name_key(material.technology) != technology:
        return False
    if lot and material.lot and name_key(material.lot) != lot:
        return False
    its_kind = name_key(material.kind)
    if its_kind == kind or "blank" in (its_kind, kind):
        return its_kind == kind
    # A spike made on a reference material has its name, and not its value.
    return "mis" not in (its_kind, kind) or (by_name and material.kind not in NATURAL_MATERIALS)


def _rank(material: MaterialRow, has_analyte: bool, kind: str, matrix: str, lot: str) -> tuple[object, ...]:
    """Return how well a lot fits. Of two that are both in use, the newer does."""
    return (
        bool(lot and material.lot),
        has_analyte,
        name_key(material.kind) == kind,
        bool(material.technology),
        name_key(material.matrix) == matrix,
        not material.matrix or is_clean(material.matrix),
        material.start or dt.date.min,
    )


def _by_date(
    materials: Sequence[MaterialRow],
    ranked: dict[tuple[object, ...], list[tuple[int, int]]],
    days: np.ndarray,
    lot: str,
) -> tuple[Indices, Indices]:
    """Choose the best lot that was in use on each day. Between two that fit equally, none is guessed."""
    lots, values = np.full(len(days), -1), np.full(len(days), -1)
    alone = sum(map(len, ranked.values())) == 1
    for rank in sorted(ranked):
        taken = np.zeros(len(days), bool)
        for position, value in ranked[rank]:
            material = materials[position]
            in_use = np.ones(len(days), bool)
            if material.start and not (lot and material.lot):
                in_use &= days >= np.datetime64(material.start)
            if material.end and not (lot and material.lot):
                in_use &= days <= np.datetime64(material.end)
            in_use |= np.isnat(days) & alone
            lots[in_use], values[in_use] = position, value
            lots[in_use & taken] = values[in_use & taken] = -1
            taken |= in_use
    return lots, values
