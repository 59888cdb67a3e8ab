"""Within-laboratory reproducibility and bias, from the log."""

from dataclasses import replace

import numpy as np

from uncalc.errors import InputError
from uncalc.methods.nordtest import MIN_RESULTS
from uncalc.readers.log import fields
from uncalc.readers.table import Indices
from uncalc.worksheets.from_log.drafter import DraftData, Drafter
from uncalc.worksheets.from_log.materials import Material, most_results, reference_standards, steady_material
from uncalc.worksheets.from_log.selector import Selector
from uncalc.worksheets.from_log.series import SelectedSeries, cells, kind_name

# In order of merit (CALA 6.2): a spike shows less of the bias than a sample whose content is known.
_FOR_BIAS = (("reference_material", "proficiency"), ("MIS",), ("LCS",))


def _fill(data: Selector) -> DraftData:
    relative = data.has_true_zero and data.earlier.settings.get("basis") != "absolute"
    # No other method can serve a scale with no true zero, so it needs no more results than they do.
    fewest = MIN_RESULTS if data.has_true_zero else fields.MIN_RESULTS
    control = steady_material(data, fewest, "all", relative=relative)
    if not control:
        message = f"It has {most_results(data)} results of a control sample, and needs at least {fewest}."
        raise InputError.at("", message)
    data.chose(control.kind, "taken as the control sample.")
    if not data.has_true_zero:
        data.chose(control.kind, "its scale has no true zero, so the figure is absolute, not a percentage.")
    series = {"control": control.series(), "duplicates": data.duplicates(quantified=relative)}
    if bias := _bias(data, control, fewest, relative):
        series["bias"] = bias
    taken = {key: each for key, each in series.items() if len(each.at)}
    return DraftData(taken, {} if relative else {"basis": "absolute"})


def _bias(data: Selector, control: Material, fewest: int, relative: bool) -> SelectedSeries | None:
    """Select the results that show the bias.

    The control sample's own results never stand as comparisons, which would count its scatter twice. They
    take the equation for one material (CALA 6.2.1).
    """
    for kinds in _FOR_BIAS:
        at = data.in_order(*(data.positions(kind, data.results.recovery) for kind in kinds))
        at = at[~np.isin(at, control.at)]
        if not relative:
            at = at[np.isfinite(data.true_values(at))]
        if data.count(at) >= fewest:
            return _comparisons(data, kinds, at, relative)
        if control.kind in kinds and control.true is not None:
            data.chose(control.kind, "it gives the bias too, by the equation for one material.")
            one = control.series("material", "certified", "certified_standard")
            return replace(
                one, figures={"certified_standard": "0", **one.figures, "name": kind_name(control.kind)}
            )
    return None


def _comparisons(data: Selector, kinds: tuple[str, ...], at: Indices, relative: bool) -> SelectedSeries:
    """Return each result against its true value. One with no true value in the field's units stands as its
    recovery against 100.
    """
    own = [data.results.kind[each] for each in at.tolist()]
    for kind in (kind for kind in kinds if kind in own):
        data.chose(kind, "taken for the bias.")
        of_kind = at[np.array(own) == kind]
        if relative:
            data.pooled(kind, of_kind)
        else:
            data.cover(data.true_values(of_kind[data.in_use(of_kind)]).tolist())
    true = data.true_values(at)
    stated = np.isfinite(true)
    standards = reference_standards(data, at, relative=relative)
    if relative and (known := np.isfinite(standards)).any():
        standards = np.where(stated, standards, 100 * (standards / true)[known].mean())
    columns = [
        cells(np.where(stated, data.recovered(at), data.recoveries(at))),
        cells(np.where(stated, true, 100)),
        cells(np.nan_to_num(standards)),
        [
            kind_name(kind) + ("" if known else ", recovery in %")
            for kind, known in zip(own, stated, strict=True)
        ],
    ]
    return SelectedSeries("comparisons", at, columns)


DRAFTER = Drafter(_fill, any_scale=True)
