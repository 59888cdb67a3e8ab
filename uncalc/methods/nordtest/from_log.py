"""Within-laboratory reproducibility and bias, from the log."""

import numpy as np

from uncalc.errors import InputError
from uncalc.readers.log.fields import FieldResults
from uncalc.worksheets.from_log.concentrations import ConvertedResults
from uncalc.worksheets.from_log.drafter import DraftData, Drafter, SelectedSeries, cells, kind_name, positions

_MIN_RESULTS = 8
# In order of merit (CALA 6.2): a spike shows less of the bias than a sample whose content is known.
_FOR_BIAS = (("reference_material", "proficiency"), ("MIS",), ("LCS",))
_NO_UNCERTAINTY = (
    "The log does not hold the reference values' uncertainties. They stand as 0 until you enter them."
)


def _fill(field: FieldResults) -> DraftData:
    data = ConvertedResults(field)
    material, duplicates, bias = (
        data.one_material("LCS", "reference_material"),
        data.duplicates(),
        _bias(data),
    )
    steady = data.used(material[0].at) if material else 0
    lacks = []
    if steady < _MIN_RESULTS:
        lacks.append(f"It has {steady} results of one control sample, and needs at least {_MIN_RESULTS}.")
    if not bias:
        lacks.append(
            f"For the bias it needs at least {_MIN_RESULTS} reference materials, "
            "proficiency samples or spikes."
        )
    if lacks or not material or not bias:
        raise InputError.at("", " ".join(lacks + data.remarks))
    series = {
        "control": material[0],
        **({"duplicates": duplicates} if len(duplicates.at) else {}),
        "bias": bias,
    }
    return DraftData(series, data.settings, remarks=[*data.remarks, _NO_UNCERTAINTY])


def _bias(data: ConvertedResults) -> SelectedSeries | None:
    """Select the results that show the bias.

    A result that has only a recovery, or is in other units, stands as its recovery against 100.
    """
    results = data.results
    for kinds in _FOR_BIAS:
        at = np.sort(np.concatenate([positions(data.field, kind, results.recovery) for kind in kinds]))
        if data.used(at) >= _MIN_RESULTS:
            true = results.reference[at] * data.factors(at)
            stated = true > 0
            true = np.where(stated, true, 100)
            names = [
                kind_name(results.kind[each]) + ("" if known else ", recovery in %")
                for each, known in zip(at, stated, strict=True)
            ]
            columns = [cells(true * results.recovery[at] / 100), cells(true), ["0"] * len(at), names]
            return SelectedSeries("comparisons", at, columns)
    return None


DRAFTER = Drafter(("LCS", "MIS", "lab_duplicate", "reference_material", "proficiency"), _fill)
