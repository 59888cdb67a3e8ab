"""What each column of a log is for, and the headings that laboratories give it, the surest first."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from uncalc.quantities import units
from uncalc.readers.layouts.analytes import looks_like_analyte
from uncalc.readers.log.codes import kind_of
from uncalc.readers.names import squeezed, words


class ColumnRole(NamedTuple):
    label: str
    synonyms: str
    pattern: str = ""
    """Tried on the heading's words where no synonym fits."""


ROLES = {
    "analyte": ColumnRole(
        "Analyte",
        "analyte, analyte name, chemical name, parameter name, parameter, param, param name, component, "
        "component name, compound, compound name, constituent, characteristic name, determinand, element, "
        "chemical, substance, measurand, parlabel, analyt, analito, parametre, original chem name, chem "
        "name, "
        "reported name, analyte symbol, element label, element symbol, peak name, analyte grouping analyte, "
        "determinand name, param desc, parameter description, analyte description, analyte code",
    ),
    "matrix": ColumnRole(
        "Matrix",
        "matrix, sample matrix code, sample matrix, matrix code, matrix name, matrix id, matrix type, "
        "lab matrix code, lab matrix, medium, media, activity media name, matrice, matriz, "
        "matrix desc, matrix description",
    ),
    "technology": ColumnRole(
        "Technology or method",
        "technology, lab anl method name, analytical method, analysis method, analytic method, test method, "
        "method, method name, method code, method id, method number, method reference, anl method, anmcode, "
        "lab method, technique, test code, test no, analysis, test, test name, "
        "result analytical method method identifier, methode, metodo, result analytical method id, "
        "result analytical method identifier, analytical method id",
    ),
    "qc_type": ColumnRole(
        "Type code",
        "qc type, qc code, qc type code, qc sample type, qa qc type, qa type, sample type code, sample type, "
        "samp type, smp type, sacode, type, qc, qc name, qc sample, control type, kind, "
        "activity type code, probenart, activity type, qc category, sample category, solution type, "
        "injection type, qa qc, qc class",
    ),
    "date": ColumnRole(
        "Date of analysis",
        "analysis date time, analysis date, date analyzed, date analysed, analyzed date, analysed date, "
        "date time analyzed, date of analysis, analyzed, analysed, analyzed on, analysed on, run date time, "
        "run date, date run, anal date, ana date, anl date, test date, date tested, date, date time, "
        "analysis start date, timestamp, datum, fecha, date started, activity start date, acq date time, "
        "measurement date, date measured, detection date, "
        "acquisition time, acquired, acquired time, inject time, injection date, injection time, start time",
        r"(?=.*\b(?:analy\w+|run|acq\w+)\b).*\bdate",
    ),
    "time": ColumnRole(
        "Time of analysis",
        "analysis time, time analyzed, time analysed, analyzed time, time of analysis, run time, anal time, "
        "ana time, anl time, time, measurement time, detection time, zeit, uhrzeit",
    ),
    "result": ColumnRole(
        "Result",
        "result, result value, final result, numeric result, reported result, analytical result, qc result, "
        "measured, measured value, measured concentration, measured conc, found, amount found, observed, "
        "observed value, final conc, final val, concentration, conc, value, parval, sample result, messwert, "
        "result measure value, ergebnis, resultat, resultado, entry, formatted entry, conc samp, conc "
        "sample, corr con, corrected "
        "conc, "
        "corrected concentration, calculated concentration, calc conc, final concentration, peak "
        "concentration, "
        "soln conc, concentration average, conc mean, mean conc, average conc, reported conc, reported "
        "value, "
        "reported concentration, lab result, test result, amount, reading, data, istwert",
    ),
    "reference": ColumnRole(
        "True value",
        "reference, true value, true, true conc, true concentration, reference value, ref value, "
        "expected value, expected, expected result, expected conc, expected concentration, certified value, "
        "assigned value, known value, known, target value, target, target conc, nominal, nominal value, "
        "nominal conc, theoretical value, theoretical, sollwert, qc reference value, control conc, control "
        "value, "
        "std conc, standard conc, standard concentration, known conc, known concentration, exp conc, "
        "specified amount, theoretical conc, theoretical amount, nominal concentration, target "
        "concentration, "
        "qc actual, qc true value, tru, certified, recommended value",
    ),
    "spike": ColumnRole(
        "Amount spiked",
        "qc spike added, spike added, amount spiked, spike amount, spike amt, spike concentration, "
        "spike conc, spike level, spike value, spiked amount, amount added, conc added, spk val, spk value, "
        "spk amt, spike true value, fortification level, spike, spiked, added",
    ),
    "parent": ColumnRole(
        "Unspiked or paired result",
        "parent, qc original conc, parent result, parent value, parent conc, parent concentration, "
        "parent sample result, parent amount, original conc, original concentration, original result, "
        "original value, orig result, initial conc, source result, source conc, unspiked result, "
        "unspiked conc, unspiked value, unspiked, native result, native conc, native, background, "
        "spk ref val, source res, sample conc, sample result, env result, environmental result",
    ),
    "recovery": ColumnRole(
        "Reported recovery",
        "recovery, qc spike recovery, percent recovery, percent recovered, recovery percent, pct recovery, "
        "recovery pct, spike recovery, percent rec, pct rec, per rec, rec pct, rec, recov, recovered, "
        "wiederfindung",
        r"(?:(?:qc|spike|spk|percent|pct|perc|reported) )*rec(?:overy)?(?: percent| percentage| value)?$",
    ),
    "units": ColumnRole(
        "Units",
        "units, unit, result unit, result units, uom, unit of measure, unit name, "
        "result measure measure unit code, einheit, unite, parameter units, concentration units, conc units, "
        "unit symbol, analyte units",
    ),
    "reference_units": ColumnRole(
        "Units of the true value",
        "reference units, reference unit, true value units, expected units",
        r"(?:qc )?(?:true|reference|expected|target|nominal|certified|assigned|known)"
        r"(?: amount| conc| concentration| value| result)? (?:units?|uom)$",
    ),
    "spike_units": ColumnRole(
        "Units of the amount spiked",
        "spike units, spike unit",
        r"(?:qc )?(?:spiked?|spk|amount spiked|amount added|added)"
        r"(?: added| amount| amt| conc| concentration| level| value)? (?:units?|uom)$",
    ),
    "parent_units": ColumnRole(
        "Units of the parent",
        "parent units, parent unit",
        r"(?:qc )?(?:parent|original|orig|unspiked|source|native)(?: result| conc| value)? (?:units?|uom)$",
    ),
    "sample_id": ColumnRole(
        "Sample ID",
        "sample id, sys sample code, sample code, sample number, sample no, samp id, client sample id, "
        "field sample id, client id, field id, activity identifier, activity id",
    ),
    "sample_name": ColumnRole(
        "Sample name",
        "sample name, sample, client sample name, sample description, probe, solution label, sample label, "
        "injection name, qc sample id, qc id, text id, sample text, name, label",
    ),
    "lab_id": ColumnRole(
        "Laboratory's sample ID", "lab sample id, lab code, lab id, lab samp id, lab number, lab no"
    ),
    "parent_sample": ColumnRole(
        "Parent sample",
        "parent sample code, parent sample id, parent sample, parent id, source sample, source sample id, "
        "source id, lab ref id, original sample, original sample id, parent",
    ),
    "collected": ColumnRole(
        "Date of collection",
        "sample date, date collected, collect date, collection date, date sampled, sampled, samp date",
    ),
    "fraction": ColumnRole(
        "Total or dissolved",
        "fraction, total or dissolved, dissolved, total dissolved, sample fraction, fraction name, "
        "result sample fraction text, filtered, total or filtered, result sample fraction, field filtered",
    ),
    "cas": ColumnRole("CAS number", "cas rn, cas, cas number, cas no, cas num, chem code"),
    "qualifier": ColumnRole(
        "Qualifier",
        "lab qualifiers, lab qualifier, qualifier, qualifiers, result qualifier, result flag, result notes, "
        "data qualifier, res qual code, lab flag, qual, flag, flags, parvq, q, "
        "measure qualifier code, result measure qualifier",
    ),
    "second_qualifier": ColumnRole(
        "Second qualifier",
        "interpreted qualifiers, interpreted qualifier, validator qualifiers, validator qualifier, "
        "validation qualifier, final qualifier",
    ),
    "parent_qualifier": ColumnRole(
        "Qualifier of the parent",
        "parent qualifier",
        r"(?:qc )?(?:parent|original|orig|unspiked|source)(?: result| conc)? (?:qual|qualifiers?|flags?)$",
    ),
    "detected": ColumnRole("Detected, yes or no", "detect flag, detected, detect"),
    "reportable": ColumnRole("Reportable, yes or no", "reportable result, reportable"),
    "analyte_role": ColumnRole(
        "Target or surrogate",
        "result type code, analyte type, analyte flag, result type, compound type, surrogate, is surrogate",
    ),
    "quantitation_limit": ColumnRole(
        "Quantitation limit",
        "quantitation limit, loq, limit of quantitation, quantification limit, pql, reporting limit, "
        "report limit, rl, mrl, lor, reporting detection limit, rdl, eql, limit of reporting",
    ),
    "quantitation_units": ColumnRole(
        "Units of the quantitation limit",
        "quantitation limit units, quantitation limit unit, reporting limit units, reporting limit unit, "
        "loq units, rl units, eql units, lor units, detection limit unit, detection limit units, "
        "detection quantitation limit measure measure unit code, result detection quantitation limit unit",
    ),
    "prefix": ColumnRole(
        "Sign before the result, < or >",
        "prefix, result prefix, sign, result sign, operator, result operator, less than, lt, lt gt, "
        "remark code, remark cd",
    ),
    "detection_condition": ColumnRole(
        "Detection condition",
        "detection condition, result detection condition, result detection condition text",
    ),
    "dilution": ColumnRole(
        "Dilution factor",
        "dilution, dilution factor, dil factor, dil fac, dil, df, tdf, total dil, total dilution, "
        "manual dilution factor",
    ),
    "run_type": ColumnRole(
        "First analysis, re-analysis or dilution",
        "test type, run type, analysis type, reanalysis, re run, analysis run",
    ),
    "recovery_low": ColumnRole(
        "Lowest acceptable recovery",
        "recovery low, qc spike lcl, rec limit low, lower recovery limit, recovery lower limit, "
        "lower control limit, lcl, lower acceptance limit, low limit, rec low, min recovery, lower cl",
    ),
    "recovery_high": ColumnRole(
        "Highest acceptable recovery",
        "recovery high, qc spike ucl, rec limit high, upper recovery limit, recovery upper limit, "
        "upper control limit, ucl, upper acceptance limit, high limit, rec high, max recovery, upper cl",
    ),
    "acceptance_limits": ColumnRole(
        "Acceptable recoveries, as 80-120",
        "recovery limits, rec limits, acceptance limits, control limits, qc limits, acceptance range",
    ),
    "material": ColumnRole(
        "QC material",
        "material, qc material, material name, reference material, control material, control name, "
        "standard name, standard id, std id, crm, crm name, crm id",
    ),
    "lot": ColumnRole("Lot of the material", "lot, lot number, lot no, lot id, material lot, standard lot"),
    "batch": ColumnRole(
        "Batch",
        "batch, batch id, qc batch, qc batch id, batch number, batch no, analysis batch, analytical batch, "
        "anl batch, test batch id, prep batch, prp batch, preparation batch, qc lot, run id, worklist, "
        "lab batch",
    ),
    "instrument": ColumnRole(
        "Instrument", "instrument, instrument id, instrument name, inst id, analyzer, analyser, gerat"
    ),
    "spike_measured": ColumnRole(
        "Result of the spike",
        "qc spike measured, spike measured, spike result, spk result, spiked result, spiked sample result",
    ),
    "second_measured": ColumnRole("Result of the spike duplicate", "qc dup spike measured"),
    "second_spike": ColumnRole("Amount in the spike duplicate", "qc dup spike added"),
    "second_parent": ColumnRole("Parent of the spike duplicate", "qc dup original conc"),
    "second_recovery": ColumnRole("Recovery of the spike duplicate", "qc dup spike recovery"),
}
NUMERIC = (
    *("result", "reference", "spike", "parent", "recovery", "quantitation_limit", "spike_measured"),
    *("second_measured", "second_spike", "second_parent", "second_recovery"),
    *("recovery_low", "recovery_high", "dilution"),
)
RESULT_ROLES = {"result", "recovery", "spike_measured"}
SAMPLE_ROLES = {"sample_id", "sample_name", "lab_id"}
LOOKED_FOR = (
    "headings that name the analyte, the type of QC and the result (such as analyte, matrix, technology, "
    "qc_type, date, result, reference, parent, units), or for analytes or samples across the columns"
)

_RANKS = {
    role: {squeezed(s): rank for rank, s in enumerate(r.synonyms.split(", "))} for role, r in ROLES.items()
}
_BRACKETED = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[, ](\w+/\w+))")

_SUFFIX = re.compile(r"(?i)_(?:va|nm|cd|tx|txt|dt|num|val)$")
_ABBREVIATION = re.compile(r"(?P<rest>.+?) *\((?P<extra>[A-Z][A-Z_]{1,9})\)")
_PREFIX = re.compile(r"(?P<extra>[A-Za-z]{2,4}(?=_)|\w+(?=\.\w))[_.](?P<rest>.+)")
_MEANINGFUL = re.compile(
    r"prep|prp|^(?:ext|rec|rcv|coll?|log|rpt|rep|spk|env|dup|rpd|rsd|sd|std|max|min|avg|mean|raw|dry|wet|"
    r"orig|"
    r"ref|exp|true|old|prev|low|high|dil|int|is|surr?|[mi]?dl|[mp]?[rq]l|eql|lo[dqr]|[lu]cl|pct|per|tot|"
    r"diss?)$"
)


def heading_units(heading: str) -> str:
    """Return the units in a heading such as `Result (mg/L)`."""
    match = _BRACKETED.fullmatch(heading[:100])
    found = (match[2] or match[3] or "").strip() if match else ""
    return found if found and units.is_unit(found) else heading if is_result_unit(heading) else ""


def is_result_unit(text: str) -> bool:
    """Return whether a text is plainly the units of a result. `pH`, `Pa` and `g` may be something else."""
    if not 0 < len(text) < 30 or not units.is_unit(text):
        return False
    return bool(
        re.search(r"(?i)[/%‰°]|-1|_p_| per |^pp[mbt]|^[nf][tn]u$|^pct$|units?$|^[uµμmn](?-i:M)$", text)
    )


@lru_cache(maxsize=4096)
def roles_of(heading: str) -> dict[str, int]:
    """Return the roles that a heading may have, each with its rank among that role's synonyms."""
    if len(heading) > 100:
        return {}
    if re.fullmatch(r"% ?R", heading, re.IGNORECASE):
        heading = "recovery"
    match = _BRACKETED.fullmatch(heading)
    if match and match[1] and (heading_units(heading) or re.search(r"(?i)yy|hh|utc", match[2] or "")):
        heading = match[1]
    key, line = squeezed(heading), " ".join(words(heading))
    found = {role: ranks[key] for role, ranks in _RANKS.items() if key in ranks}
    return found or {role: 99 for role, r in ROLES.items() if r.pattern and re.match(r.pattern, line)}


@lru_cache(maxsize=4096)
def loose_roles(heading: str) -> dict[str, int]:
    """Return a heading's roles, if need be without a database's prefix, suffix or short name in brackets.

    So `RES_RESULT`, `PARAMETER_NM` and `Analyte Name (PAR)` are known, but not `PREP_DATE`.
    """
    if (found := roles_of(heading)) or len(heading) > 100:
        return found
    bare = _SUFFIX.sub("", heading)
    tries = [bare]
    for pattern in (_ABBREVIATION, _PREFIX):
        if (match := pattern.fullmatch(bare)) and not _means_something(match["extra"]):
            tries += [match["rest"]] * (squeezed(match["rest"]) not in ("name", "label", "data"))
    found = next(filter(None, map(roles_of, tries)), {})
    return {role: 100 + rank for role, rank in found.items()}


def _means_something(word: str) -> bool:
    return bool(_MEANINGFUL.search(word.lower()) or kind_of(word) or looks_like_analyte(word))
