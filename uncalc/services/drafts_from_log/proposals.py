"""What a field would be drafted with, by each method that the log can feed."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.metrology.evaluation import Evaluation
from uncalc.models.fields import FieldOfTesting
from uncalc.readers.table import place
from uncalc.reports.presentation import get_presentation
from uncalc.services.qc_results.result_set import EVERYTHING, Period, QCResultSet
from uncalc.worksheets.entry import Entry, Origin
from uncalc.worksheets.from_log.drafter import SelectedSeries, drafters
from uncalc.worksheets.worksheet import assess


@dataclass
class Proposal:
    """What a field would be drafted with. Either an evaluation, or what the field lacks for one."""

    method: str
    lacks: str = ""
    evaluation: Evaluation[Any, Any] | None = None
    entry: Entry = field(default_factory=Entry, repr=False)
    remarks: list[str] = field(default_factory=list)
    """What was chosen or assumed."""

    @property
    def headline(self) -> str:
        return get_presentation(self.method).headline(self.evaluation) if self.evaluation else ""

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint(self.entry)


def fingerprint(entry: Entry) -> str:
    """Return a hash of an entry's series. It is stored in `LogDraft`, so its recipe must not change."""
    texts = sorted(
        f"{key} {series.form} {sorted(series.figures.items())} {json.dumps(points, separators=(',', ':'))}"
        for key, series in entry.series.items()
        for points in [series.model_dump(exclude_defaults=True).get("points", [])]
    )
    return hashlib.sha256("".join(texts).encode()).hexdigest()


def proposals(field: FieldOfTesting, period: Period = EVERYTHING) -> dict[str, Proposal]:
    """Return a proposal for each method that the log can feed. Nothing is stored."""
    proposer = Proposer(QCResultSet([field], period=period))
    return {method: proposer.propose(field, method) for method in drafters()}


def effect_of(result: int, field: FieldOfTesting, period: Period) -> list[tuple[Proposal, Proposal]]:
    """Return each method's proposal with this result and without it, where it has a bearing."""
    result_set = QCResultSet([field], period=period)
    sides = [Proposer(result_set.with_reason(result, reason)) for reason in ("", "on trial")]
    pairs = [(sides[0].propose(field, method), sides[1].propose(field, method)) for method in drafters()]
    return [(used, unused) for used, unused in pairs if used.entry.series != unused.entry.series]


class Proposer:
    def __init__(self, result_set: QCResultSet) -> None:
        self.result_set = result_set

    def propose(self, field: FieldOfTesting, method: str) -> Proposal:
        try:
            data = drafters()[method].fill(self.result_set.for_field(field))
            for key, selected in data.series.items():
                if len(selected.at) > limits.SERIES_POINTS:
                    message = f"There are more results than the limit of {limits.SERIES_POINTS:,}."
                    raise InputError.at(key, f"{message} Choose a shorter period.")
            series = {key: self._series(selected) for key, selected in data.series.items()}
            entry = Entry.model_validate({"settings": data.settings, "series": series})
            return Proposal(method, "", assess(method, entry, field.target).required(), entry, data.remarks)
        except InputError as error:
            return Proposal(method, " ".join(error.messages[:3]))

    def _series(self, selected: SelectedSeries) -> dict[str, Any]:
        rows = zip(selected.at.tolist(), *selected.columns, strict=True)
        points = [{"cells": cells, **self._provenance[at]} for at, *cells in rows]
        return {"form": selected.form, "figures": selected.figures, "points": points}

    @cached_property
    def _provenance(self) -> list[dict[str, Any]]:
        """Each result's origin and any reason for its exclusion, as a `Point` holds them."""
        results = self.result_set.results
        days = [day.replace("NaT", "") for day in np.datetime_as_string(results.analysed, "D").tolist()]
        places = map(place, results.file.cells(), results.sheet.cells(), results.row.tolist())
        reasons = results.left_out.map(as_sentence).cells()
        return [
            {"excluded": reason, "origin": Origin(result=pk, place=where, date=day)}
            for reason, pk, where, day in zip(
                reasons, self.result_set.ids.tolist(), places, days, strict=True
            )
        ]


def as_sentence(reason: str) -> str:
    """Return a reason with a capital first letter.

    An import's reasons are clauses, which start in lower case. `pH drifted` stays as it is.
    """
    return reason[:1].upper() + reason[1:] if reason.partition(" ")[0].islower() else reason
