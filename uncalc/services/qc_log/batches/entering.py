"""Judging a batch while it is typed, and adding it to the log."""

import datetime as dt
from collections import defaultdict

import numpy as np

from uncalc.errors import InputError, Problem
from uncalc.metrology.checks.control_chart import Limits
from uncalc.metrology.rounding import plain, with_units
from uncalc.models.accounts import Permission, User
from uncalc.models.control import ControlLimits
from uncalc.models.fields import Technology
from uncalc.models.log import QCResult
from uncalc.readers.log import codes, reasons
from uncalc.readers.log.matching import match_materials
from uncalc.readers.log.results import Results
from uncalc.readers.log.rules import calculated, disagrees
from uncalc.services.bulk import log_transaction
from uncalc.services.control import summaries
from uncalc.services.control.charts import nearest
from uncalc.services.control.limits import limits_text
from uncalc.services.control.series import SeriesKey, charted_values, key_of
from uncalc.services.control.summaries import SeriesSummary
from uncalc.services.control.verdicts import apply_limits, figure_text, judge, value_text
from uncalc.services.drafts_from_log.proposals import as_sentence
from uncalc.services.imports import hand_entry
from uncalc.services.materials.lookup import MaterialIndex
from uncalc.services.permissions import require
from uncalc.services.qc_log.batches.documents import Batch, BatchFeedback, CellFeedback
from uncalc.services.qc_log.batches.reading import BatchReader, TypedCell


def check_batch(batch: Batch) -> BatchFeedback:
    """Return each cell's recovery and verdict, as they will be in the log. Nothing is stored."""
    reader = BatchReader(batch)
    cells = _cells(reader)
    answers: list[list[CellFeedback]] = [[] for _ in batch.samples]
    if cells:
        bench = _Bench(reader, cells)
        for position, cell in enumerate(cells):
            answers[cell.sample].append(bench.feedback(position, cell))
    states = [answer.state for column in answers for answer in column]
    known = reader.known["analyte"]
    return BatchFeedback(
        cells=answers,
        analytes=[
            ""
            if not name
            else "new to the log"
            if not known.find(name)
            else f"as {name}" * (name != each.name)
            for name, each in zip(reader.analytes, batch.analytes, strict=True)
        ],
        results=sum(bool(cell.texts) for cell in cells),
        out_of_control=states.count("out"),
        problems=states.count("problem"),
        lacks_units=bool(batch.units) or any(not cell.row.units for cell in cells),
    )


def save_batch(user: User, batch: Batch) -> tuple[Technology, int]:
    """Add all of a batch's results to the log, or none. Return its test method and their number."""
    require(user, Permission.PREPARE)
    reader = BatchReader(batch)
    cells = _cells(reader)
    problems = reader.problems + [
        Problem(_place(cell), cell.problem.message) for cell in cells if cell.problem
    ]
    if problems:
        raise InputError(problems)
    if not (filled := [cell for cell in cells if cell.texts]):
        raise InputError.at("", "There are no results to save.")
    name = f"Batch {filled[0].row.batch or batch.date}, entered by hand"
    with log_transaction():
        _refuse_if_entered(reader, filled)
        try:
            kinds = {cell.row.code: cell.row.kind for cell in filled}
            hand_entry.enter_results(user, map(_as_stored, filled), name=name.replace("/", "-"), codes=kinds)
        except InputError as error:
            raise InputError(_in_the_grid(problem, filled) for problem in error.problems) from None
    return Technology.objects.get(name=reader.technology), len(filled)


def _cells(reader: BatchReader) -> list[TypedCell]:
    cells = reader.cells({})
    if not reader.materials or all(cell.row.units for cell in cells):
        return cells
    _, values = match_materials(Results.from_records(cell.row for cell in cells), reader.materials)
    matched = zip(cells, values.tolist(), strict=True)
    return reader.cells({cell[:2]: reader.materials[at].units for cell, at in matched if at >= 0})


class _Bench:
    """Typed results beside the series of the log that they will join."""

    def __init__(self, reader: BatchReader, cells: list[TypedCell]) -> None:
        self.results = results = calculated((cell.row for cell in cells), reader.materials)
        self.disagrees, self.materials = disagrees(results), MaterialIndex()
        technology = reader.technology and reader.known["technology"].find(reader.technology)
        self.series: dict[tuple[object, ...], list[SeriesSummary]] = defaultdict(list)
        for summary in summaries.series_of(technology) if technology else ():
            self.series[summary.key[:5]].append(summary)
        self.stored = ControlLimits.objects.filter(technology=technology or 0).in_bulk()
        technologies, analytes, matrices = (
            getattr(results, part).each(lambda name, part=part: reader.known[part].find(name) or 0, np.int64)
            for part in ("technology", "analyte", "matrix")
        )
        self.tests = technologies, analytes, matrices

    def feedback(self, at: int, cell: TypedCell) -> CellFeedback:
        results = self.results
        given_in, reference, assigned = results.units[at], results.reference[at], results.assigned_value[at]
        answer = CellFeedback(units=given_in, assigned="" if np.isnan(assigned) else plain(float(assigned)))
        true = "" if np.isnan(reference) else with_units(plain(float(reference)), given_in)
        source = ", ".join(filter(None, [results.material[at], results.lot[at] and f"lot {results.lot[at]}"]))
        word = "Spiked with" if cell.row.kind == "MIS" else "True value"
        about = [f"{word} {true}{f' ({source})' * bool(results.reference_is_assigned[at])}."] * bool(true)
        about += [f"{source} has {answer.assigned}."] * bool(self.disagrees[at])
        if cell.problem:
            answer.state, answer.part, answer.remark = "problem", cell.problem.place, cell.problem.message
            answer.text = "Check"
        elif not cell.texts:
            answer.text, answer.remark = true or given_in, " ".join(about)
        else:
            answer.remark = " ".join(filter(None, [self._judge(at, answer), *about]))
            answer.text += " ≠" * bool(self.disagrees[at])
        return answer

    def _judge(self, at: int, answer: CellFeedback) -> str:
        """Give an answer its state and its text, and return what there is to say."""
        results, only, reason = self.results, np.array([at]), self.results.left_out[at]
        key, stored, provisional = self._joins(key_of(results, self.tests, at))
        values = charted_values(results, only, key)
        answer.state, value = "unjudged", float(values[0])
        if reason not in (
            "",
            reasons.NOT_DETECTED,
            *(reasons.WITHOUT_RECOVERY if key.measure == "result" else ()),
        ):
            answer.text = "Left out"
            return f"It will be kept, but left out. {as_sentence(reason)}."
        if provisional and np.isfinite(value):
            provisional = provisional.including(value)
        limits = apply_limits(results, only, key, stored, provisional, self.materials)
        verdict = judge(key, values, np.array([reason == reasons.NOT_DETECTED]), limits).get(0)
        if np.isnan(value):
            answer.state, answer.text = "out" if verdict else "in", "ND"
            return f"Out of control. {verdict.cause}" if verdict else "Not detected."
        answer.text = key.units if key.measure == "result" else f"{value_text(key.measure, value)} %"
        said = [f"{figure_text(key, value)}."]
        if verdict:
            answer.state = "out"
            said.append(f"Out of control. {verdict.cause}")
        elif np.isfinite(limits.sd[0]):
            band = limits_text(
                Limits(float(limits.centre[0]), float(limits.sd[0]), key.measure == "difference")
            )
            answer.state = "in"
            said.append(f"In control ({'provisional ' * bool(limits.provisional[0])}limits {band}).")
        elif np.isfinite([limits.low[0], limits.high[0]]).any():
            answer.state = "in"
            said.append("Within its acceptance limits.")
        else:
            said.append("There are no limits yet.")
        if key.measure == "result" and key.kind in codes.KNOWN_CONTENT:
            said.append(f"No recovery: {reason}.")
        return " ".join(said)

    def _joins(self, key: SeriesKey) -> tuple[SeriesKey, list[ControlLimits], Limits | None]:
        alike = self.series[key[:5]]
        found = nearest([each.key for each in alike], key)
        if found is None and key.measure == "recovery" and key.level is None and len(alike) == 1:
            found = 0
        if found is None:
            return key, [], None
        summary = alike[found]
        return (
            summary.key,
            [self.stored[pk] for pk in summary.stored if pk in self.stored],
            summary.provisional,
        )


def _as_stored(cell: TypedCell) -> dict[str, object]:
    row = cell.row
    names = (
        "analyte",
        "matrix",
        "technology",
        "units",
        "sample_id",
        "material",
        "batch",
        "instrument",
        "qualifier",
    )
    when = f"{row.analysed:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return {name: getattr(row, name) or None for name in names} | {
        "qc_type": row.code,
        "date": when,
        **cell.texts,
    }


def _refuse_if_entered(reader: BatchReader, cells: list[TypedCell]) -> None:
    """Refuse what the log would take for a correction of results that it has."""
    assert reader.analysed
    start = (reader.analysed.date() - dt.date(1970, 1, 1)).days * 86_400
    time = 3600 * reader.analysed.hour + 60 * reader.analysed.minute
    analytes = {cell.row.analyte: reader.known["analyte"].find(cell.row.analyte) for cell in cells}
    that_day = QCResult.objects.filter(
        analyte__in=set(analytes.values()) - {None},
        technology=reader.known["technology"].find(reader.technology) or 0,
        analysed__range=(start, start + 86_399),
        repeated=False,
    )
    same_time = that_day.filter(analysed__in=[start, start + time]) if time else that_day
    present = set(same_time.values_list("analyte", "sample_id"))
    if again := [cell for cell in cells if (analytes[cell.row.analyte], cell.row.sample_id) in present]:
        raise InputError.at(
            _place(again[0]),
            "The log has this result of this batch already. If this is another batch of the same day, "
            "give it a name of its own. To correct a result, open it from its chart.",
        )


def _place(cell: TypedCell) -> str:
    return f"{cell.row.analyte or f'Row {cell.analyte + 1}'}, {cell.row.code}"


def _in_the_grid(problem: Problem, cells: list[TypedCell]) -> Problem:
    number = problem.place.rpartition(", row ")[2].partition(",")[0]
    inside = number.isdigit() and 0 <= int(number) - 2 < len(cells)
    return Problem(_place(cells[int(number) - 2]) if inside else "", problem.message)
