"""The QC materials that an import holds and the laboratory has not yet described."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from uncalc.errors import InputError, Problem
from uncalc.metrology.rounding import plain
from uncalc.models.accounts import User
from uncalc.models.fields import NAME_LENGTH
from uncalc.models.log import Import, QCResult
from uncalc.models.materials import Material
from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, group_numbers, groups
from uncalc.readers.log.matrices import NATURAL_MATERIALS, is_clean, is_unstated
from uncalc.readers.log.results import Results
from uncalc.readers.log.rules import settled
from uncalc.readers.table import Column, Indices
from uncalc.services.bulk import log_transaction
from uncalc.services.control.series import factors
from uncalc.services.materials.values import ValueRow
from uncalc.services.qc_log.materials import MaterialDetails, follow_materials, reach_of, store_new
from uncalc.services.qc_results.loading import StoredResults, material_rows

MAX_OFFERED = 60
_OTHER_LEVEL = 1.3


class FoundAnalyte(NamedTuple):
    name: str
    units: str
    results: int
    lowest: float | None
    highest: float | None
    value: str
    """The true value that all its rows state, if they do."""


class FoundMaterial(NamedTuple):
    details: MaterialDetails
    analytes: list[FoundAnalyte]
    waiting: int
    """How many of its results have no true value."""

    @property
    def key(self) -> str:
        """What names it in a form, whatever else has been described in the meantime."""
        return hashlib.sha256(repr(self.details).encode()).hexdigest()[:12]

    @property
    def kind_name(self) -> str:
        return Material(kind=self.details.kind).kind_name


def found_in(source: Import) -> list[FoundMaterial]:
    """Return those that are named, are reference materials, or lack true values: the most wanting first."""
    lacking = Q(recovery=None, reference=None, non_detect=False)
    of_interest = QCResult.objects.filter(
        lacking | ~Q(material="") | Q(kind__in=NATURAL_MATERIALS),
        file__in=list(source.files.values_list("pk", flat=True)),
        kind__in=codes.KNOWN_CONTENT,
        repeated=False,
        excluded="",
    )
    if not len(results := StoredResults([of_interest]).results):
        return []
    results = settled(results, material_rows())
    results = results.take(results.material_id == 0)
    names, by_code = _names(results)
    # Only a reference material with a name of its own is likely to be the same thing in other test methods.
    shared = among(results.kind, *NATURAL_MATERIALS) & ~by_code & ~names.each(codes.kind_of)
    technology = results.technology.replaced(shared, "")
    numbers = group_numbers(names.map(name_key), results.lot.map(name_key), technology)
    found = []
    for at in groups(numbers, np.flatnonzero(filled(names))):
        first, matrix = at[0], _commonest(results.matrix, at)
        kind = _commonest(results.kind, at)
        own_matrix = kind in NATURAL_MATERIALS and not (is_clean(matrix) or is_unstated(matrix))
        lot = results.lot[first]
        details = MaterialDetails(names[first], kind, lot, matrix * own_matrix, technology[first])
        if max(len(details.name), len(lot)) <= NAME_LENGTH:
            analytes = [_analyte(results, part) for part in groups(results.analyte.codes, at)]
            waiting = np.isnan(results.recovery[at]) & np.isnan(results.reference[at])
            found.append(FoundMaterial(details, sorted(analytes), int(waiting.sum())))
    return sorted(found, key=lambda each: (-each.waiting, each.details.name))[:MAX_OFFERED]


def add_found(user: User, chosen: Sequence[tuple[FoundMaterial, Mapping[str, str]]]) -> list[Material]:
    """Add all of these materials, each with the values typed for its analytes, or none."""
    if not chosen:
        raise InputError.at("", "Tick the materials to add.")
    added, problems = [], []
    with log_transaction():
        for found, values in chosen:
            rows = [ValueRow(a.name, values[a.name], a.units) for a in found.analytes if values.get(a.name)]
            try:
                added.append(store_new(user, found.details, rows))
            except InputError as error:
                places = (each.place.partition(", ")[2] for each in error.problems)
                problems += [
                    Problem(", ".join(filter(None, [found.details.name, place])), each.message)
                    for place, each in zip(places, error.problems, strict=True)
                ]
        if problems:
            raise InputError(problems)
        reach = {each for material in added for each in reach_of(material)}
        follow_materials(user, reach, "QC materials were added.")
    return added


def _names(results: Results) -> tuple[Column, np.ndarray]:
    """Return what each result's material would be called, and whether that is only a type code.

    It is the plainest of its type code and its sample's name that keeps different levels apart.
    """
    plainest = results.code.map(lambda code: re.sub(r"[\s_#-]*\d+$", "", code) or code)
    names, by_code = plainest.replaced(filled(results.material), results.material), ~filled(results.material)
    for at in groups(group_numbers(plainest, results.technology), np.flatnonzero(by_code)):
        inside = np.isin(np.arange(len(results)), at)
        # Each proficiency sample is measured once, and one reference material is not another.
        if (
            results.kind[at[0]] in NATURAL_MATERIALS
            and filled(results.sample_name)[at].all()
            and (results.kind[at[0]] == "proficiency" or _recurs(results, results.sample_name, at))
        ):
            names, by_code = names.replaced(inside, results.sample_name), by_code & ~inside
            continue
        for finer in (results.code, results.sample_name):
            if results.kind[at[0]] != "MIS" and _recurs(results, finer, at) and _differ(results, finer, at):
                names = names.replaced(inside, finer)
                break
    return names, by_code


def _recurs(results: Results, names: Column, at: Indices) -> bool:
    return len(at) >= 2 * (group_numbers(results.analyte.take(at), names.take(at)).max() + 1)


def _differ(results: Results, names: Column, at: Indices) -> bool:
    medians = defaultdict(list)
    for part in groups(group_numbers(results.analyte, names), at[results.result[at] > 0]):
        medians[results.analyte[part[0]]].append(float(np.median(results.result[part])))
    return any(max(each) > _OTHER_LEVEL * min(each) for each in medians.values())


def _commonest(column: Column, at: Indices) -> str:
    return column.texts[int(np.bincount(column.codes[at]).argmax())]


def _analyte(results: Results, at: Indices) -> FoundAnalyte:
    given_in = _commonest(results.units, at)
    factor = factors(results.units, at, given_in)
    values, references = results.result[at] * factor, results.reference[at] * factor
    values = values[np.isfinite(values)]
    lowest, highest = (float(values.min()), float(values.max())) if len(values) else (None, None)
    constant = references[0] > 0 and np.allclose(references, references[0], rtol=1e-9, atol=0)
    value = plain(float(references[0])) if constant else ""
    return FoundAnalyte(results.analyte[at[0]], given_in, len(at), lowest, highest, value)
