"""The results of one control sample or reference material, over all its lots."""

from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from uncalc.metrology.rounding import plain, with_units
from uncalc.readers.table import Floats, Indices
from uncalc.worksheets.from_log import levels
from uncalc.worksheets.from_log.selector import NONE, Selector
from uncalc.worksheets.from_log.series import SelectedSeries, cell, cells

Level = Literal["all", "highest", "lowest"]


@dataclass(frozen=True)
class Material:
    kind: str
    at: Indices
    values: Floats
    """As if all were of the lot with the true value `true`."""
    true: float | None = None
    standard: float | None = None
    """The true value's standard uncertainty."""

    def series(self, form: str = "results", true: str = "", standard: str = "") -> SelectedSeries:
        """Return its results, with the true value and its uncertainty as the figures of these names."""
        figures = {true: self.true, standard: self.standard}
        texts = {key: cell(value) for key, value in figures.items() if key and value is not None}
        return SelectedSeries(form, self.at, [cells(self.values)], texts)


def steady_material(data: Selector, fewest: int, level: Level, *, relative: bool = True) -> Material | None:
    """Return the material that best shows the scatter over many batches, if any has enough results.

    A reference material is of the field's own matrix, so it comes before a control sample however few its
    results are.
    """
    for kind in ("reference_material", "LCS"):
        found = assigned_material(data, kind, fewest, level, relative=relative) or _unassigned(
            data, kind, fewest
        )
        if found:
            return found
    return None


def most_results(data: Selector) -> int:
    """Return how many results the best candidate for `steady_material` has."""
    return max(
        int(np.isfinite(data.true_values(data.field.series.get(kind, NONE))).sum())
        for kind in ("reference_material", "LCS")
    )


def assigned_material(
    data: Selector, kind: str, fewest: int, level: Level, *, relative: bool = True
) -> Material | None:
    """Return a kind's results, each put on the true value of the latest lot.

    That keeps each result's recovery or, if not `relative`, its difference from its own true value.
    """
    every = data.positions(kind, data.results.recovery if data.has_true_zero else data.results.result)
    true, used = data.true_values(every), data.in_use(every)
    known = np.isfinite(true)
    groups = [known] if level == "all" else levels.bands(true)[:: -1 if level == "highest" else 1]
    chosen = next((group for group in groups if (group & used).sum() >= fewest), None)
    if chosen is None:
        return None
    data.left_out(kind, int((used & ~known).sum()), f"having no true value in {data.units or 'known units'}")
    if (others := used & known & ~chosen).any():
        data.left_out(
            kind, int(others.sum()), f"being at another level ({levels.span(true[others], data.units)})"
        )
    chosen = chosen | (data.failed(every) & ~known)
    at, true, used = every[chosen], true[chosen], used[chosen]
    latest = float(cell(true[used][-1]))
    values = data.recoveries(at) * latest / 100 if relative else data.recovered(at) - true + latest
    if len(set(cells(true[used]))) > 1:
        data.chose(
            kind,
            f"true values of {levels.span(true[used], data.units)} are pooled. Each result is put on the "
            f"latest, {with_units(plain(latest), data.units)}, keeping its "
            f"{'recovery' if relative else 'difference from its own'}.",
        )
    if relative:
        data.pooled(kind, at)
    else:
        data.cover(true[used].tolist())
    standards = reference_standards(data, at[used], relative=relative) * (
        latest / true[used] if relative else 1
    )
    return Material(kind, at, values, latest, None if np.isnan(standards).all() else float(standards.mean()))


def reference_standards(data: Selector, at: Indices, *, relative: bool = True) -> Floats:
    """Return the true values' standard uncertainties, from their materials and in the field's units.

    One that is not known takes the mean of the others. All are NaN if none is known.
    """
    scale = data.true_values(at) if relative else np.ones(len(at))
    shares = data.results.reference_standard[at] * data.factors(at) / scale
    if (unknown := np.isnan(shares)).all():
        return shares
    if count := data.count(at[unknown]):
        data.chose(
            data.results.kind[at[unknown][0]],
            f"{count:,} true values have no uncertainty in the QC materials, and take the others' mean.",
        )
    return np.where(unknown, shares[~unknown].mean(), shares) * scale


def _unassigned(data: Selector, kind: str, fewest: int) -> Material | None:
    """Return the latest in-house control with enough results. It shows precision, and never bias."""
    at = data.field.unassigned.get(kind, NONE)
    values = data.results.result[at] * data.factors(at)
    at, values = at[np.isfinite(values)], values[np.isfinite(values)]
    names = [(data.results.material[each], data.results.lot[each]) for each in at.tolist()]
    counts = Counter(names)
    # Results that name no material could be of any number of them.
    name = next((name for name in reversed(names) if name[0] and counts[name] >= fewest), None)
    if name is None:
        return None
    own = np.array([each == name for each in names])
    data.chose(kind, f"{name[0][:100]} has no assigned value, so it shows precision and no bias.")
    data.cover([float(values[own].mean())])
    return Material(kind, at[own], values[own])
