"""An entry in words: for the history, and for the tables of raw data."""

from dataclasses import dataclass

from uncalc.worksheets import common, log_selection
from uncalc.worksheets.entry import Entry, Point
from uncalc.worksheets.layout import Grid, SeriesForm, SeriesLayout, WorksheetLayout


def describe(entry: Entry, layout: WorksheetLayout) -> dict[str, str]:
    """Return everything stored, as a text for each label. Two of these give a change's before and after."""
    boxes = {**common.BOXES, **layout.boxes}
    texts = {
        (boxes[key].label if key in boxes else key): (boxes[key].shown(text) if key in boxes else text)
        for key, text in entry.settings.items()
        if key != log_selection.SETTING
    }
    titles = [series.title for series in layout.series.values()]
    for key, entered in entry.series.items():
        series = layout.series.get(key)
        title = series.title if series and titles.count(series.title) == 1 else key
        form = series.form_in(entry) if series else SeriesForm(entered.form, entered.form)
        labels = {box.key: box.label for box in form.figures}
        texts[f"{title}, form"] = form.label
        texts |= {f"{title}, {labels.get(name, name)}": text for name, text in entered.figures.items()}
        texts |= {f"{title}, row {row}": _point_text(point) for row, point in enumerate(entered.points, 1)}
    return texts


def _point_text(point: Point) -> str:
    typed = "" if point.origin else ", ".join(filter(None, (point.sample, point.date)))
    remarks = [typed, f"excluded: {point.excluded}" if point.excluded else ""]
    return " | ".join(point.cells) + "".join(f" ({remark})" for remark in remarks if remark)


@dataclass(frozen=True)
class ListedSeries:
    series: SeriesLayout
    form: SeriesForm
    figures: list[tuple[str, str]]
    points: list[Point]

    @property
    def is_traced(self) -> bool:
        """Whether it is listed by itself, with each point's date and source."""
        return any(point.origin or point.date for point in self.points)

    @property
    def rows(self) -> list[tuple[int, Point, list[str]]]:
        """The number, point and cells of each row that is not blank."""
        rows = [(row, point, self.cells(row - 1)) for row, point in enumerate(self.points, 1)]
        return [row for row in rows if any(row[2])]

    def cells(self, index: int) -> list[str]:
        point = self.points[index] if index < len(self.points) else Point()
        return [box.shown(point.cell(column)) for column, box in enumerate(self.form.columns)]


@dataclass(frozen=True)
class ListedGrid:
    """A grid's data: typed series side by side, and each series from the log with its sources."""

    title: str
    listed: list[ListedSeries]

    @property
    def side_by_side(self) -> list[ListedSeries]:
        return [series for series in self.listed if series.points and not series.is_traced]

    @property
    def rows(self) -> list[tuple[int, list[tuple[str, bool]]]]:
        """Each row's number, and each cell with whether it is excluded."""
        shown = self.side_by_side
        rows = [
            [
                (cell, index < len(series.points) and bool(series.points[index].excluded))
                for series in shown
                for cell in series.cells(index)
            ]
            for index in range(max((len(series.points) for series in shown), default=0))
        ]
        return [(number, row) for number, row in enumerate(rows, 1) if any(cell for cell, _ in row)]


def listed_settings(entry: Entry, layout: WorksheetLayout) -> list[tuple[str, str]]:
    texts = [(box, box.text_or_default(entry.settings.get(key, ""))) for key, box in layout.boxes.items()]
    return [(box.label, box.shown(text)) for box, text in texts if text]


def listed_grids(entry: Entry, layout: WorksheetLayout) -> list[ListedGrid]:
    grids = [ListedGrid(grid.title, _listed(grid, entry)) for grid in layout.grids]
    return [grid for grid in grids if grid.listed]


def _listed(grid: Grid, entry: Entry) -> list[ListedSeries]:
    listed = []
    for series in grid.series:
        if (entered := entry.series.get(series.key)) is None:
            continue
        form = series.form_in(entry)
        texts = [(box, box.text_or_default(entered.figures.get(box.key, ""))) for box in form.figures]
        figures = [(box.label, box.shown(text)) for box, text in texts if text not in ("", series.title)]
        points = entered.points if form.columns else []
        if points or any(entered.figures.get(box.key) for box in form.figures):
            listed.append(ListedSeries(series, form, figures, points))
    return listed
