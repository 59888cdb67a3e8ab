"""CCIL's four kinds of QC data, from the log."""

from dataclasses import replace

from uncalc.errors import InputError
from uncalc.readers.log.fields import MIN_RESULTS, FieldResults
from uncalc.worksheets.from_log.concentrations import ConvertedResults
from uncalc.worksheets.from_log.drafter import DraftData, Drafter


def _fill(field: FieldResults) -> DraftData:
    data = ConvertedResults(field)
    series = {"blanks": data.blanks(), "duplicates": data.duplicates()}
    readings = data.used(series["blanks"].at[~field.results.non_detect[series["blanks"].at]])
    low = steady = 0
    if spikes := data.one_material("low_spike"):
        series["low_spikes"], low = spikes[0], data.used(spikes[0].at)
    if material := data.one_material("reference_material", "LCS"):
        series["long_term"] = replace(material[0], figures={"reference": f"{material[1]:g}"})
        steady = data.used(material[0].at)
    lacks = []
    if max(readings, low) < MIN_RESULTS:
        lacks.append(
            f"It has {readings} method blanks with a reading and {low} low-level spikes, "
            f"and needs at least {MIN_RESULTS} of either."
        )
    if steady < MIN_RESULTS:
        lacks.append(
            f"It has {steady} results of one control sample or reference material, "
            f"and needs at least {MIN_RESULTS}."
        )
    if lacks:
        raise InputError.at("", " ".join(lacks + data.remarks))
    taken = {key: each for key, each in series.items() if len(each.at)}
    return DraftData(taken, data.settings, remarks=data.remarks)


DRAFTER = Drafter(("blank", "low_spike", "lab_duplicate", "reference_material", "LCS", "MIS"), _fill)
