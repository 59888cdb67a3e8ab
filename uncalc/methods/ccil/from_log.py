"""CCIL's four kinds of QC data, from the log."""

from uncalc.errors import InputError
from uncalc.readers.log.fields import MIN_RESULTS
from uncalc.worksheets.from_log.drafter import DraftData, Drafter
from uncalc.worksheets.from_log.materials import assigned_material, most_results, steady_material
from uncalc.worksheets.from_log.selector import Selector


def _fill(data: Selector) -> DraftData:
    blanks = data.blanks()
    readings = data.count(blanks.at[~data.results.non_detect[blanks.at]])
    # Near zero the scatter is constant, and far above it is proportional.
    spikes = assigned_material(data, "low_spike", MIN_RESULTS, "lowest", relative=False) or assigned_material(
        data, "low_spike", 2, "lowest", relative=False
    )
    low = data.count(spikes.at) if spikes else 0
    steady = steady_material(data, MIN_RESULTS, "highest")
    lacks = []
    if max(readings, low) < MIN_RESULTS and not data.was_added("low_spikes"):
        lacks.append(
            f"It has {readings} method blanks with a reading and {low} low-level spikes, "
            f"and needs at least {MIN_RESULTS} of either."
        )
    if not steady:
        lacks.append(
            f"It has {most_results(data)} results of a control sample or reference material, "
            f"and needs at least {MIN_RESULTS} at one level."
        )
    if lacks or not steady:
        raise InputError.at("", " ".join(lacks))
    data.chose(steady.kind, "taken as the long-term QC.")
    series = {
        "blanks": blanks,
        "duplicates": data.duplicates(),
        **({"low_spikes": spikes.series()} if spikes else {}),
        "long_term": steady.series(true="reference", standard="reference_standard"),
    }
    settings = {"independent": "yes"} if steady.kind == "reference_material" else {}
    return DraftData({key: each for key, each in series.items() if len(each.at)}, settings)


DRAFTER = Drafter(_fill, of_one_sample=("replicates",))
