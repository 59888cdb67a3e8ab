"""What a field would be drafted with, by each method that the log can feed."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.metrology.evaluation import Evaluation, evaluate
from uncalc.models.fields import FieldOfTesting
from uncalc.reports.presentation import presentation_for
from uncalc.services.log.loading import EVERYTHING, Loaded, Period
from uncalc.tables.table import place
from uncalc.worksheets.entry import Entry
from uncalc.worksheets.from_log.drafter import Filling, Taken, drafters
from uncalc.worksheets.worksheet import assess


@dataclass
class Proposal:
    """Either an evaluation, or what the field lacks for one."""

    method: str
    lacks: str = ""
    evaluation: Evaluation[Any, Any] | None = None
    filling: Filling = field(default_factory=lambda: Filling({}), repr=False)
    points: dict[str, str] = field(default_factory=dict, repr=False)
    """Each series' points, as the JSON that is stored."""

    @cached_property
    def entry(self) -> Entry:
        series = {
            key: {"form": taken.form, "figures": taken.figures, "points": json.loads(self.points[key])}
            for key, taken in self.filling.series.items()
        }
        return Entry.model_validate({"settings": self.filling.settings, "series": series})

    @property
    def headline(self) -> str:
        return presentation_for(self.method).headline(self.evaluation) if self.evaluation else ""

    @property
    def fingerprint(self) -> str:
        return _digest((key, t.form, t.figures, self.points[key]) for key, t in self.filling.series.items())


def fingerprint(entry: Entry) -> str:
    """That of the proposal which has these series."""
    return _digest(
        (key, series.form, series.figures, json.dumps(points, separators=(",", ":")))
        for key, series in entry.series.items()
        for points in [[point.model_dump(exclude_defaults=True) for point in series.points]]
    )


def _digest(series: Iterable[tuple[str, str, dict[str, str], str]]) -> str:
    texts = sorted(
        f"{key} {form} {sorted(figures.items())} {points}" for key, form, figures, points in series
    )
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def proposals(field: FieldOfTesting, period: Period = EVERYTHING) -> dict[str, Proposal]:
    """For each method that the log can feed. Nothing is stored."""
    proposer = Proposer(Loaded([field], period=period))
    return {method: proposer.propose(field, method) for method in drafters()}


def effect_of(result: int, field: FieldOfTesting, period: Period) -> list[tuple[Proposal, Proposal]]:
    """Each method's proposal with this result and without it, where it has a bearing."""
    loaded = Loaded([field], period=period)
    sides = [Proposer(loaded.with_reason(result, reason)) for reason in ("", "on trial")]
    pairs = [(sides[0].propose(field, method), sides[1].propose(field, method)) for method in drafters()]
    return [(used, unused) for used, unused in pairs if used.points != unused.points]


class Proposer:
    def __init__(self, loaded: Loaded) -> None:
        self.loaded = loaded

    def propose(self, field: FieldOfTesting, method: str) -> Proposal:
        try:
            filling = drafters()[method].fill(self.loaded.of(field))
            for key, taken in filling.series.items():
                if len(taken.at) > limits.SERIES_POINTS:
                    message = f"There are more results than the limit of {limits.SERIES_POINTS:,}."
                    raise InputError.at(key, f"{message} Choose a shorter period.")
            points = {key: self._points(taken) for key, taken in filling.series.items()}
            proposal = Proposal(method, filling=filling, points=points)
            if filling.document is None:
                proposal.evaluation = assess(method, proposal.entry, field.target).required()
            else:
                target = {"target": field.target} if field.target else {}
                proposal.evaluation = evaluate({"method": method, **filling.document, **target})
        except InputError as error:
            return Proposal(method, " ".join(error.messages[:3]))
        return proposal

    def _points(self, taken: Taken) -> str:
        """As text, since a year's drafts have too many points to make an object of each."""
        if not len(taken.at):
            return "[]"
        endings = self._endings
        rows = map('","'.join, zip(*map(_escaped, taken.columns), strict=True))
        points = [
            f'{{"cells":["{row}"],{endings[at]}' for row, at in zip(rows, taken.at.tolist(), strict=True)
        ]
        return f"[{','.join(points)}]"

    @cached_property
    def _endings(self) -> list[str]:
        """What follows each result's cells: the rest of a `worksheets.entry.Point`."""
        results = self.loaded.results
        reasons = results.left_out.map(lambda why: why and f'"excluded":{json.dumps(as_sentence(why))},')
        pairs = list(zip(results.file.cells(), results.sheet.cells(), strict=True))
        tables = {pair: json.dumps(place(*pair))[:-1] for pair in set(pairs)}
        days, day_of = np.unique(results.analysed.astype("datetime64[D]"), return_inverse=True)
        dates = ["" if np.isnat(day) else f',"date":"{day}"' for day in days]
        return [
            f'{reason}"origin":{{"result":{pk},"place":{tables[pair]}, row {row}"{dates[day]}}}}}'
            for reason, pk, pair, row, day in zip(
                reasons.cells(),
                self.loaded.ids.tolist(),
                pairs,
                results.row.tolist(),
                day_of.tolist(),
                strict=True,
            )
        ]


def as_sentence(reason: str) -> str:
    """An import's reasons are clauses, which start in lower case. `pH drifted` stays as it is."""
    return reason[:1].upper() + reason[1:] if reason.partition(" ")[0].islower() else reason


def _escaped(column: list[str]) -> list[str]:
    whole = "".join(column)
    if whole.isascii() and whole.isprintable() and '"' not in whole and "\\" not in whole:
        return column
    return [json.dumps(cell)[1:-1] for cell in column]
