"""What a person added to one estimate, carried into the next draft of its field."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from uncalc.metrology.documents import Notice, note, warning
from uncalc.quantities import units as unit_rules
from uncalc.worksheets import common, log_selection
from uncalc.worksheets.entry import Entry, SeriesEntry
from uncalc.worksheets.entry_reader import EntryReader
from uncalc.worksheets.from_log.drafter import DraftData, drafters
from uncalc.worksheets.from_log.series import SelectedSeries, cell
from uncalc.worksheets.layout import Box, SeriesForm, SeriesLayout
from uncalc.worksheets.worksheet import get_worksheet

NOTICES = ("carried_over", "not_carried_over")
TERMS = "other"
"""The series of further terms, which every method keeps under this key."""
_OF_THE_LOG = (log_selection.SETTING, "units", "basis", "report")
_OF_ONE_SAMPLE = ("result", "lower", "upper", "rule", "dilution", "exclusive", "risk")
_IN_UNITS = ("result", "lower", "upper")


@dataclass(frozen=True)
class Earlier:
    """The estimate in force, or the draft that is being brought up to date."""

    name: str
    method: str
    entry: Entry
    is_draft: bool = False


class CarryOver:
    """The settings and series that carry over, converted to the new draft's units.

    A draft that is brought up to date keeps all that was typed in it. Of an estimate in force, a sample's
    result and limits stay behind, and so do typed QC results unless they were added to the log's.
    """

    def __init__(
        self, earlier: Earlier, method: str, data: DraftData, units: str, *, terms_only: bool = False
    ) -> None:
        self.earlier, self.method, self.units = earlier, method, units
        self.reader = EntryReader(earlier.entry, get_worksheet(earlier.method).layout(earlier.entry))
        self.before = before = earlier.entry.settings.get("units", "")
        self.factor = unit_rules.factor(before, units) if before and before != units else 1.0
        self.carried: list[str] = []
        terms_only = terms_only or earlier.method != method or not earlier.entry.is_from_log
        self.lost: list[str] = []
        self.settings = self._settings(data, terms_only)
        self.layout = get_worksheet(method).layout(Entry(settings=self.settings | data.settings))
        self.series = self._series(data.series.keys(), terms_only)
        self.selected = {key: self._with_standards(key, each) for key, each in data.series.items()}

    @property
    def notices(self) -> list[Notice]:
        name, selection = self.earlier.name, self.earlier.entry.selection
        found = []
        if self.earlier.is_draft:
            found = [each for each in (selection.notices if selection else []) if each.code in NOTICES]
        elif self.carried:
            converted = f" Figures were converted from {self.before} to {self.units}." * (
                self.factor not in (1, None)
            )
            found.append(
                note("carried_over", f"Carried over from {name}: {_listed(self.carried)}.{converted}")
            )
        if self.lost:
            message = f"Entered in {name}, and not carried over: {_listed(self.lost)}."
            found.append(warning("not_carried_over", f"{message} Enter again what still holds."))
        return found

    def _settings(self, data: DraftData, terms_only: bool) -> dict[str, str]:
        entry = self.earlier.entry
        boxes = {**common.BOXES, **get_worksheet(self.method).layout(entry).boxes}
        skipped = {*_OF_THE_LOG, *data.settings, *(() if self.earlier.is_draft else _OF_ONE_SAMPLE)}
        kept = {}
        for key, text in entry.settings.items():
            box = self.reader.boxes.get(key)
            if key in skipped or not box or text == box.text_or_default(""):
                continue
            if key in boxes and not (terms_only and self._lays_out_series(key)):
                converted = self._converted(box, text, self.reader.settings[key])
                if converted is not None:
                    kept[key] = converted
                    self.carried.append(f"{box.label} {box.shown(converted)}")
                    continue
            self.lost.append(f"{box.label} {box.shown(text)}")
        return kept

    def _lays_out_series(self, key: str) -> bool:
        """Return whether a setting calls for further series, and so means nothing without them."""
        without = get_worksheet(self.earlier.method).layout(self.earlier.entry.with_settings({key: ""}))
        return without.series.keys() != self.reader.layout.series.keys()

    def _converted(self, box: Box, text: str, value: Any) -> str | None:
        """Return a box's text in the new units, or None if it cannot be put in them."""
        if self.factor == 1 or not isinstance(value, float) or not (box.in_units or box.key in _IN_UNITS):
            return text
        return cell(value * self.factor) if self.factor else None

    def _series(self, from_log: Collection[str], terms_only: bool) -> dict[str, SeriesEntry]:
        entry, is_draft = self.earlier.entry, self.earlier.is_draft
        drafter = drafters().get(self.earlier.method)
        kept = {}
        for key, entered in entry.series.items():
            series = self.reader.layout.series.get(key)
            if not series or entered.is_blank or entered.is_from_log:
                continue
            if not is_draft and drafter and key in drafter.of_one_sample:
                continue
            is_terms = key.partition("-")[0] == TERMS
            if not is_terms and (key in from_log or not entry.is_from_log):
                continue  # The log's newer results take their place.
            fits = key in self.layout.series and (is_terms or not terms_only)
            moved = self._moved(series, self.layout.series[key], entered) if fits else None
            if moved:
                kept[key] = moved
            names = [point.cell(0) for point in entered.points if point.cell(0)] if is_terms else []
            (self.carried if moved else self.lost).append(
                series.title + (f" ({', '.join(names)})" if names else "")
            )
        return kept

    def _moved(self, old: SeriesLayout, new: SeriesLayout, entered: SeriesEntry) -> SeriesEntry | None:
        form, wanted = self.reader.form(old.key), new.form_in(Entry(series={new.key: entered}))
        if _in_percent(form) != _in_percent(wanted):
            return None
        in_units = [box for box in (*form.columns, *form.figures) if _is_amount(box)]
        if self.factor == 1 or not in_units:
            return entered
        if not self.factor or not self.reader.is_sound(old.key):
            return None
        moved = entered.model_copy(deep=True)
        for box in form.figures:
            if box in in_units and (value := self.reader.figures(old.key).get(box.key)) is not None:
                moved.figures[box.key] = cell(value * self.factor)
        for point in moved.points:
            if point.excluded:
                point.excluded += f" (in {self.before})"
        for row in self.reader.rows(old.key):
            for column, value in enumerate(row.values):
                if form.columns[column] in in_units and isinstance(value, float):
                    moved.points[row.index].cells[column] = cell(value * self.factor)
        return moved

    def _with_standards(self, key: str, selected: SelectedSeries) -> SelectedSeries:
        """Return a series with the uncertainties typed for the same true values, where the log has none."""
        if self.earlier.method != self.method or key not in self.reader.layout.series or not self.factor:
            return selected
        typed = self._typed_standards(key)
        form = next(each for each in self.layout.series[key].forms if each.key == selected.form)
        figures, columns = dict(selected.figures), list(selected.columns)
        for box in form.figures:
            if box.percent_of and figures.get(box.key, "0") == "0" and figures.get(box.percent_of) in typed:
                figures[box.key] = typed[figures[box.percent_of]]
        keys = [box.key for box in form.columns]
        for column, box in enumerate(form.columns):
            if box.percent_of:
                pairs = zip(columns[column], columns[keys.index(box.percent_of)], strict=True)
                columns[column] = [typed.get(true, text) if text == "0" else text for text, true in pairs]
        if (figures, columns) == (selected.figures, selected.columns):
            return selected
        self.carried.append(f"the uncertainty of the true value in {self.layout.series[key].title}")
        return replace(selected, figures=figures, columns=columns)

    def _typed_standards(self, key: str) -> dict[str, str]:
        """Return each true value's uncertainty, both as cells in the new units."""
        form, figures = self.reader.form(key), self.reader.figures(key)
        keys = [box.key for box in form.columns]
        rows = [figures, *(dict(zip(keys, row.values, strict=True)) for row in self.reader.rows(key))]
        factor = self.factor or 1
        return {
            cell(row[box.percent_of] * factor): cell(row[box.key] * factor)
            for box in (*form.figures, *form.columns)
            if box.percent_of and box.key.endswith("_standard")
            for row in rows
            if row.get(box.key) and row.get(box.percent_of) is not None
        }


def _is_amount(box: Box) -> bool:
    """Return whether a series' box holds a figure in the estimate's units."""
    return box.kind == "number" and "%" not in box.label and box.key != "n"


def _in_percent(form: SeriesForm) -> list[bool]:
    return ["%" in box.label for box in (*form.columns, *form.figures)]


def _listed(items: list[str]) -> str:
    return "; ".join(item[:200] for item in items[:12]) + ("; and more" if len(items) > 12 else "")
