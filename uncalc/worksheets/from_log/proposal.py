"""From a field's results to a method's draft of them. The pages and the command share it."""

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from uncalc import limits
from uncalc.errors import InputError
from uncalc.metrology.documents import Notice, note, warning
from uncalc.metrology.evaluation import Evaluation
from uncalc.metrology.qc_series import counted
from uncalc.quantities.units import has_true_zero
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.log.results import Results
from uncalc.readers.table import Indices
from uncalc.worksheets.entry import Entry, SeriesColumns, SeriesEntry
from uncalc.worksheets.from_log.carry_over import CarryOver, Earlier
from uncalc.worksheets.from_log.drafter import DraftData, chooses_report, drafters
from uncalc.worksheets.from_log.omissions import omissions, unusable
from uncalc.worksheets.from_log.periods import usual_period
from uncalc.worksheets.from_log.selector import Selector, SharedSeries
from uncalc.worksheets.from_log.series import SelectedSeries
from uncalc.worksheets.log_selection import DraftOptions, LogSelection
from uncalc.worksheets.worksheet import assess

MAX_MESSAGE_LENGTH = 600


class LackingError(InputError):
    """A field has too few results for a method."""


@dataclass(frozen=True)
class DraftRequest:
    """What decides a field's draft, beside its results."""

    method: str
    options: DraftOptions
    report: str = ""
    target: dict[str, Any] | None = None
    earlier: Earlier | None = None
    today: dt.date = dt.date.max
    after: dt.date | None = None
    """The end of the data of an estimate in force that later results contradict."""
    excluded: dict[int, str] = field(default_factory=dict)
    """By position, the reasons for which a person excluded results in the earlier estimate."""
    units: str = ""
    """To work in, where not the field's own."""
    settings: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


@dataclass
class Draft:
    method: str
    head: Entry
    """The entry, but for the points of `series`."""
    series: dict[str, SelectedSeries]
    points: dict[str, SeriesColumns]
    evaluation: Evaluation[Any, Any]


def as_sentence(reason: str) -> str:
    """Return a reason with a capital first letter.

    An import's reasons are clauses, which start in lower case. `pH drifted` stays as it is.
    """
    return reason[:1].upper() + reason[1:] if reason.partition(" ")[0].islower() else reason


class DraftMaker:
    """Makes the drafts of fields that share one set of results."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self._all_have_true_zero = all(map(has_true_zero, results.units.texts))
        self._shared: SharedSeries = {}

    def method_for(self, field: FieldResults, asked: str) -> str:
        """Return the method that is asked for, unless the field's scale has no true zero and it needs one."""
        usual = self._all_have_true_zero and has_true_zero("", field.analyte)
        if usual or drafters()[asked].any_scale or Selector(field).has_true_zero:
            return asked
        return next(name for name, drafter in drafters().items() if drafter.any_scale)

    def make(self, field: FieldResults, request: DraftRequest) -> Draft:
        """Return a field's draft. Raises InputError, saying what the field lacks."""
        period = note("period", f"From the QC log: {request.options}.")
        every = sum(map(len, field.series.values()))
        if request.options.usual_period:
            field, period = usual_period(field, request.today, request.after)
        earlier, method = request.earlier, request.method
        data = Selector(field, earlier.entry if earlier and earlier.method == method else None, request.units)
        data.shared = self._shared
        if not drafters()[method].any_scale and not data.has_true_zero:
            raise InputError.at("", "Its scale has no true zero, so a percentage of a result means nothing.")
        try:
            filled = drafters()[method].fill(data)
        except InputError as error:
            reasons = [
                *request.notices,
                *(each for each in data.notices if each.code == "data_left_out"),
                *unusable(data),
                *[period] * (sum(map(len, field.series.values())) < every),
            ]
            raise LackingError.at("", " ".join(error.messages + [each.message for each in reasons])) from None
        for key, selected in filled.series.items():
            if len(selected.at) > limits.SERIES_POINTS:
                message = f"There are more results than the limit of {limits.SERIES_POINTS:,}."
                raise InputError.at(key, f"{message} Choose a shorter period.")
        taken = np.concatenate([selected.at for selected in filled.series.values()])
        notices = [period, *request.notices, *data.notices, *omissions(data, taken)]
        if count := len(request.excluded.keys() & set(taken.tolist())) if request.excluded and earlier else 0:
            notices.append(
                note("data_left_out", f"Excluded, as in the estimate before: {counted(count, 'result')}.")
            )
        if not earlier:
            return self._assessed(data, filled, request, notices, None)
        carried = CarryOver(earlier, method, filled, data.units)
        try:
            return self._assessed(data, filled, request, notices, carried)
        except InputError:
            if earlier.is_draft:
                raise
        carried = CarryOver(earlier, method, filled, data.units, terms_only=True)
        return self._assessed(data, filled, request, notices, carried)

    def _assessed(
        self,
        data: Selector,
        filled: DraftData,
        request: DraftRequest,
        notices: list[Notice],
        carried: CarryOver | None,
    ) -> Draft:
        series = carried.selected if carried else filled.series
        selection = LogSelection(
            options=request.options,
            notices=_bounded(notices + (carried.notices if carried else [])),
            units=data.units,
            levels=(min(data.levels), max(data.levels)) if data.levels else None,
            quantitation_limit=data.quantitation_limit,
        )
        settings = {
            **(carried.settings if carried else {}),
            **filled.settings,
            "units": data.units,
            "report": request.report if chooses_report(request.method) else "",
            **selection.as_setting(),
            **request.settings,
        }
        head = Entry(
            settings={key: text for key, text in settings.items() if text},
            series={key: SeriesEntry(form=each.form, figures=each.figures) for key, each in series.items()}
            | (carried.series if carried else {}),
        )
        points = {key: self._columns(each, data.admitted, request.excluded) for key, each in series.items()}
        evaluation = assess(request.method, head, request.target, data.field.analyte, points).required()
        return Draft(request.method, head, series, points, evaluation)

    def _columns(
        self, selected: SelectedSeries, admitted: Indices, excluded: dict[int, str]
    ) -> SeriesColumns:
        at = selected.at
        reasons = self._reasons[at]
        if len(admitted):
            reasons[np.isin(at, admitted)] = ""
        for position, reason in excluded.items():
            reasons[at == position] = reason
        return SeriesColumns(
            selected.columns, reasons.tolist(), self.days[at].tolist(), self.samples[at].tolist()
        )

    @cached_property
    def _reasons(self) -> np.typing.NDArray[np.object_]:
        reasons = self.results.left_out
        return np.array([as_sentence(text) for text in reasons.texts], object)[reasons.codes]

    @cached_property
    def days(self) -> np.typing.NDArray[np.object_]:
        """Each result's day in ISO form, or empty."""
        days, codes = np.unique(
            self.results.analysed.astype("datetime64[D]").view(np.int64), return_inverse=True
        )
        texts = np.datetime_as_string(days.view("datetime64[D]")).tolist()
        return np.array([text.replace("NaT", "") for text in texts], object)[codes]

    @cached_property
    def samples(self) -> np.typing.NDArray[np.object_]:
        ids, names = (
            np.array([text[:200] for text in column.texts], object)[column.codes]
            for column in (self.results.sample_id, self.results.sample_name)
        )
        return np.where(self.results.sample_id.each(bool), ids, names)


def _bounded(notices: list[Notice]) -> list[Notice]:
    """Return notices that fit in a setting. Warnings come first, so that none is ever dropped."""
    kept: list[Notice] = []
    room = 9_000
    for notice in sorted(notices, key=lambda notice: notice.level != "warning"):
        if len(notice.message) > MAX_MESSAGE_LENGTH:
            notice = notice.model_copy(update={"message": notice.message[:MAX_MESSAGE_LENGTH] + "…"})
        room -= len(notice.model_dump_json())
        if room < 0:
            return [*kept, warning("data_left_out", "More was left out than can be listed. See the QC log.")]
        kept.append(notice)
    return kept
