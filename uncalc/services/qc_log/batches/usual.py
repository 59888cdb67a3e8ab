"""The grid that a test method's next batch starts with, worked out from its last runs."""

import datetime as dt
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from django.db.models import F
from django.utils import timezone

from uncalc.metrology.rounding import plain
from uncalc.models.fields import NAME_LENGTH, Analyte, FieldOfTesting, Matrix, Technology
from uncalc.models.log import QCResult, Spelling
from uncalc.models.materials import Material
from uncalc.names import name_key
from uncalc.quantities import units
from uncalc.readers.layouts.analytes import ELEMENTS, element_name
from uncalc.readers.log import codes
from uncalc.readers.log.results import ResultRow
from uncalc.readers.log.rules import calculated
from uncalc.services.control.series import short_name
from uncalc.services.qc_log.batches.documents import (
    MAX_ANALYTES,
    MAX_SAMPLES,
    Batch,
    BatchAnalyte,
    Cell,
    QCSample,
)
from uncalc.services.qc_results.loading import material_rows
from uncalc.services.qc_results.result_set import Period, QCResultSet

RUNS = 10
"""A QC sample is usual if the last run had it, or half of the last so many. A run is a day's results."""
CHANGING = 3
"""A true value that differed in each of so many runs is not filled in."""
_DAY, _EPOCH = 86_400, dt.date(1970, 1, 1)
_SYMBOLS = {name: symbol for symbol, name in ELEMENTS.items()}


class StartingBatch(NamedTuple):
    batch: Batch
    other_samples: list[QCSample]
    """Those that were run lately but are not usual."""
    instruments: list[str]


class _Family(NamedTuple):
    """QC samples that differ at most in a running number and a level."""

    kind: str
    code: str
    matrix: int
    material: str


def starting_batch(technology: Technology | None) -> StartingBatch:
    batch = Batch(date=str(timezone.localdate()), test_method=technology.name if technology else "")
    in_scope = FieldOfTesting.objects.filter(technology=technology, retired=False).with_names()
    if not technology or not (fields := list(in_scope.order_by("analyte__key"))):
        batch.analytes = [BatchAnalyte(name="", added=True)]
        return StartingBatch(batch, [], [])
    runs = _LastRuns(fields)
    batch.analytes = _analytes([runs.analytes[pk] for pk in runs.rows])
    other: list[QCSample] = []
    for family, by_day in runs.families.items():
        usual = runs.last_day in by_day or 2 * len(by_day) >= len(runs.days)
        (batch.samples if usual and family.kind != "proficiency" else other).extend(runs.samples(family))
    batch.samples += _materials_not_yet_run(technology, [*batch.samples, *other], fields[0].matrix.name)
    batch.samples, other = batch.samples[:MAX_SAMPLES], batch.samples[MAX_SAMPLES:] + other
    for before, sample in zip([None, *batch.samples], batch.samples, strict=False):
        sample.shares_parent &= bool(before and before.kind == "MIS" and before.matrix == sample.matrix)
    instruments = [name for name in runs.results.instrument.texts if name]
    # With several, the last one's name would go unnoticed onto another's results.
    batch.instrument = instruments[0] if len(instruments) == 1 else ""
    return StartingBatch(batch, other[:MAX_SAMPLES], sorted(instruments))


class _LastRuns:
    def __init__(self, fields: list[FieldOfTesting]) -> None:
        self.analytes = {field.analyte_id: field.analyte for field in fields}
        self.matrices = dict(Matrix.objects.values_list("pk", "name"))
        self.result_set = QCResultSet(fields, period=_last_runs(fields))
        self.results = results = self.result_set.results
        self.technology, self.materials = fields[0].technology.name, material_rows()
        self.analyte: list[int] = self.result_set.analyte.tolist()
        self.levels: list[float] = np.where(results.reference > 0, results.reference, 0).tolist()
        days = results.analysed.astype("datetime64[D]").view(np.int64).tolist()
        self.days, self.last_day = set(days), max(days, default=0)
        parts = (
            results.kind.cells(),
            results.code.map(codes.code_key).cells(),
            self.result_set.matrix.tolist(),
        )
        families = list(map(_Family, *parts, results.material.cells()))
        self.families: dict[_Family, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        rows: dict[int, None] = {}
        # The last run comes first, in its own order, which is the order in which its results are pasted.
        for at in sorted(np.flatnonzero(~results.surrogate).tolist(), key=lambda at: -days[at]):
            if self.analyte[at] in self.analytes:
                rows[self.analyte[at]] = None
                self.families[families[at]][days[at]].append(at)
        self.rows = list(rows | dict.fromkeys(self.analytes))[:MAX_ANALYTES]

    def samples(self, family: _Family) -> list[QCSample]:
        """Return a column for each code and level of a family's last run."""
        runs, found = list(self.families[family].values()), []
        for code in dict.fromkeys(self.results.code[at] for at in runs[0]):
            by_analyte = self._by_analyte(
                [[at for at in run if self.results.code[at] == code] for run in runs]
            )
            levels = Counter(len(each[0]) for each in by_analyte.values()).most_common(1)[0][0]
            # Spikes may differ in level from sample to sample, without being different QC samples.
            levels = 1 if family.kind == "MIS" else levels
            heading = code or short_name(family.kind)
            for rank in range(levels):
                sample = QCSample(
                    kind=family.kind,
                    code=f"{heading[:90]} {rank + 1}" if levels > 1 else heading[:100],
                    matrix=self.matrices[family.matrix],
                    material=family.material[:NAME_LENGTH] * (family.kind != "proficiency"),
                    shares_parent=family.kind == "MIS" and family.code.endswith(("d", "dup", "duplicate")),
                    cells=[
                        self._cell(by_analyte.get(pk, []), rank if levels > 1 else -1) for pk in self.rows
                    ],
                )
                found.append(self._following_materials(sample) if levels == 1 else sample)
        return found

    def _by_analyte(self, runs: list[list[int]]) -> dict[int, list[list[int]]]:
        """Return for each analyte its runs, the last first, each with one result of each true value."""
        found = defaultdict(list)
        for run in runs:
            of_run: dict[int, dict[float, int]] = defaultdict(dict)
            for at in run:
                of_run[self.analyte[at]][self.levels[at]] = at
            for analyte, by_level in of_run.items():
                found[analyte].append([by_level[level] for level in sorted(by_level)])
        return found

    def _cell(self, runs: list[list[int]], rank: int) -> Cell:
        """Return the units and the true value of the last run, unless each run has had another."""
        if not (latest := [run[rank] for run in runs if len(run) > rank][:CHANGING]):
            return Cell()
        given_in, level = self.results.units[latest[0]][:100], self.levels[latest[0]]
        changing = len({self.levels[at] for at in latest}) == CHANGING
        if (
            not level
            or changing
            or given_in == units.RECOVERY
            or self.results.kind[latest[0]] == "proficiency"
        ):
            return Cell(units=given_in)
        return Cell(reference=plain(level), units=given_in)

    def _following_materials(self, sample: QCSample) -> QCSample:
        """Empty the true values that a material gives today, so that they follow it from lot to lot."""
        if self.materials:
            today = dt.datetime.combine(timezone.localdate(), dt.time())
            row = ResultRow("", sample.matrix, self.technology, sample.kind, sample.code, today)
            rows = (
                row._replace(analyte=self.analytes[pk].name, units=cell.units, material=sample.material)
                for pk, cell in zip(self.rows, sample.cells, strict=True)
            )
            for at in np.flatnonzero(calculated(rows, self.materials).reference_is_assigned).tolist():
                sample.cells[at].reference = ""
        return sample


def _last_runs(fields: list[FieldOfTesting]) -> Period:
    results = QCResult.objects.filter(
        analyte__in={field.analyte_id for field in fields[:MAX_ANALYTES]},
        technology=fields[0].technology_id,
        repeated=False,
        analysed__range=(0, ((timezone.localdate() - _EPOCH).days + 1) * _DAY - 1),
    )
    found = results.annotate(day=F("analysed") / _DAY).values_list("day", flat=True).distinct()
    days = [_EPOCH + dt.timedelta(day) for day in found.order_by("-day")[:RUNS]]
    return Period(days[-1], days[0]) if days else Period()


def _analytes(analytes: list[Analyte]) -> list[BatchAnalyte]:
    aliases = defaultdict(list)
    for key, pk in Spelling.objects.filter(part="analyte").values_list("key", "named"):
        aliases[pk].append(key)
    taken = {each.key for each in analytes}
    for each in analytes:
        if element := element_name(each.name):
            aliases[each.pk] += [element, _SYMBOLS[element]]
    return [
        BatchAnalyte(
            name=each.name, aliases=[name for name in aliases[each.pk] if name_key(name) not in taken]
        )
        for each in analytes
    ]


def _materials_not_yet_run(technology: Technology, samples: list[QCSample], matrix: str) -> list[QCSample]:
    """Return a column for each of the test method's own materials that is in use and has none."""
    present = {name_key(name) for sample in samples for name in (sample.material, sample.code)}
    current = Material.objects.filter(technology=technology).exclude(last_day__lt=timezone.localdate())
    new = {name_key(each.name): each for each in current.exclude(kind="proficiency").select_related("matrix")}
    return [
        QCSample(kind=each.kind, code=each.name, matrix=str(each.matrix or matrix), material=each.name)
        for key, each in new.items()
        if key not in present
    ]
