"""What a sample's name says: its type of QC, its true value and its material."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from uncalc.quantities import units
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.vocabulary import INITIALS
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, group_numbers, groups
from uncalc.readers.log.headings import is_result_unit, loose_roles
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.names import squeezed
from uncalc.readers.number_arrays import NumberArrays
from uncalc.readers.table import Column, Floats, quoted

MIN_RECURRENCES = 3
_MAX_OFFERED = 30
_NAME_ROLES = ("sample_name", "sample_id", "lab_id")
# With a number after them, these are as often a site's or a client's initials.
_SHORT_CODES = re.compile(
    r"sd|b[sd]|l[rdb]|du|f[db]|p[bte]|rm|[citea]b|cal|wash|check|cl[sr]|mis|dms|lcd|cri"
)
_ORDINARY = {"", "unknown", "unk", "ukn", "sample", "samp", "analyte"}
_SOME_QC = {"qc", "control", "qualitycontrol", "qaqc", "labqc", "qcsample"}
_PRODUCERS = re.compile(
    r"(?i)(?:oreas|nist|bcr|erm|gbw|iaea|amis|cdn|dorm|dolt|tort|slrs|nass|tmda|bhvo)[-_ ]?\w*\d"
)
_PORTION = re.compile(r"(?i)^((?:oreas|amis|nist|gbw)[-_ ]?\d+[a-z]?)[-_ ]+\d{1,3}[a-z]?$")
_YES_OR_NO = {"", "true", "false", "yes", "no", "y", "n"}
_CALCULATED = re.compile(r"(?i)recovery|% ?(?:rec|r|d|diff)\b|\b(?:rpd|rsd|mean|average|st(?:d ?)?dev)\b")
_RINSES = re.compile(r"(?i)(?:di|mq|milli ?-?q|h2o|hno3|untitled|none|n/?a)(?:[ _-]?water)?[ _-]?\d*")
_LEVEL = re.compile(
    r"(?P<open>[(\[@=] ?)?(?<![\d.,])(?P<value>\d+(?:[.,]\d+)?|\.\d+)(?![\d.,])[ _]?"
    r"(?P<units>(?i:pp[mb])|%|[^\W\d_]{1,4}(?: \w{1,3})?/[^\W\d_]{1,2}|[uµμmn]M)?(?![^\W_])"
)
_SUFFIX = re.compile(
    r"(?i)(?P<stem>.*?[^\W_])(?:[-_ +(]+|(?<=\d))(?P<code>msd?|lfs?md?|spk|spiked?|rpt|repeat|dup(?:licate)?|"
    r"lab ?dup)"
    r"[-_ ]?\d?\)?"
)
MEASURED = re.compile(r"(?i)[-_ ]+(?:meas(?:ured)?|orig(?:inal)?)\.?$")


class SampleName(NamedTuple):
    code: str = ""
    """The words that give its type. Empty for an ordinary sample."""
    level: str = ""
    units: str = ""
    stated: bool = False
    """Whether the level is written as one: in brackets, with units, or with a decimal mark."""
    parent: str = ""


@lru_cache(maxsize=20_000)
def read_name(name: str) -> SampleName:
    """Return what a name such as `LFB (3.0)`, `CCV 50 ppb` or `W-101 MS` says."""
    name = name[:120]
    tokens = re.findall(r"[^\W\d_]+|\d+", name)
    if not any(token.isalpha() for token in tokens) or _CALCULATED.search(name):
        return SampleName()
    if _PRODUCERS.match(name):
        return SampleName("CRM")
    levels = [m for m in _LEVEL.finditer(name) if not m["units"] or is_result_unit(m["units"])]
    stated = [m for m in levels if m["open"] or m["units"] or not m["value"].isdigit()]
    level = (stated or levels)[0] if len(stated or levels) == 1 else None
    rest = name[: level.start()] + " " + name[level.end() :] if level else name
    code = _code_in(rest, bare=name.isalpha())
    if (match := _SUFFIX.fullmatch(name)) and not (code and _starts_with(name, code)):
        return SampleName(match["code"], parent=match["stem"])
    if not (code and level):
        return SampleName(code)
    return SampleName(code, level["value"], level["units"] or "", bool(stated))


def _starts_with(name: str, code: str) -> bool:
    return squeezed(name).startswith(squeezed(code.split()[0]))


def _code_in(name: str, bare: bool) -> str:
    """Return the longest run of words at the start of a name, or else its end, that is a QC code."""
    found = re.findall(r"[^\W\d_]+", name)[:12]
    starts = [found[:count] for count in range(len(found), 0, -1)]
    for run in starts + [found[count:] for count in range(1, len(found))]:
        code, whole = " ".join(run), len(run) == len(found)
        kind, key = codes.kind_of(code), squeezed(code)
        if key in codes.INTERFERENCE_CHECKS or (whole and key in codes.SPIKES):
            return code
        if kind in (None, "sample") or (_SHORT_CODES.fullmatch(key) and not (bare and code.isupper())):
            continue
        if run not in starts and (key == "chk" or kind in codes.OF_OWN_MATRIX):
            continue
        if whole or len(key) > 2 or kind == "MIS":
            return code
    return ""


def choose_name_column(source: HeadedTable, chosen: Mapping[str, str | None]) -> None:
    """Of the columns that may hold samples' names, make the one that says most about QC the sample name."""
    if "sample_name" in chosen or not len(source.rows):
        return
    taken = {heading for role, heading in source.roles.items() if role not in _NAME_ROLES}
    free = [heading for heading in source.headings if heading not in taken and not INITIALS.search(heading)]
    named = [h for h in free if h in source.roles.values() or set(_NAME_ROLES) & set(loose_roles(h))]
    sample = slice(None, None, max(1, len(source.rows) // 2_000) | 1)

    def merit(heading: str) -> tuple[int, int]:
        column = source.under(heading).take(sample)
        wordy = (
            column.each(lambda text: re.search(r"[^\W\d]", text)) if len(column.texts) > 1 else np.zeros(1)
        )
        return int(column.each(lambda text: read_name(text).code).sum()), int(wordy.sum())

    merits = {heading: merit(heading) for heading in named or free}
    best = max(merits, key=merits.__getitem__, default=None)
    if not named and best and not merits[best][0]:
        free = [h for h in free if not {squeezed(text) for text in source.under(h).texts} <= _YES_OR_NO]
        first = [h for h in free if merits[h][1] > len(source.under(h).take(sample)) / 3]
        best = first[0] if first and source.shape.across == "analytes" else None
    if best and any(merits[best]):
        source.roles["sample_name"] = best
        if "sample_id" not in chosen and not any(source.column("sample_id").texts[1:]):
            source.roles.pop("sample_id", None)


def take_types(source: HeadedTable, answers: Mapping[str, codes.Kind]) -> None:
    """Give the rows whose type is vague or missing the one in their sample's name."""
    names, types, answered = _names(source), source.column("qc_type"), codes.chosen_kinds(answers)
    vague = types.each(lambda code: codes.code_key(code) in _SOME_QC | _ORDINARY and not answered(code))
    # A LIMS that marks its QC means what it says of the rest: a sample named Blank is a field blank.
    marked = (
        source.plain
        and not source.shape.types_in_names
        and any(codes.kind_of(code) in codes.QC for code in types.texts)
    )
    if marked and not source.instrument_run:
        vague &= types.each(lambda code: codes.code_key(code) in _SOME_QC)
    if not vague.any():
        return
    names = names.replaced(~vague, "").take(slice(None))
    originals = {squeezed(MEASURED.sub("", name)) for name in names.texts if MEASURED.search(name)}

    def code_of(name: str) -> str:
        if answers and not name.isdigit() and answered(bare := MEASURED.sub("", name)):
            return bare
        read = read_name(name)
        # Away from an instrument, W-101 DUP may be a field duplicate. A person is asked.
        in_doubt = not source.instrument_run and squeezed(read.parent) not in originals
        return "" if read.parent and read.code.lower().startswith("dup") and in_doubt else read.code

    if (typed := filled(code := names.map(code_of))).any():
        source.derive("qc_type", code, typed, source.origin(source.roles.get("sample_name", "")))
        examples = ", ".join(map(quoted, names.take(typed).texts[:3]))
        source.steps.append(f"The type of QC was taken from sample names such as {examples}.")


def take_parent_names(source: HeadedTable, kind: Column) -> None:
    """Make W-101 the parent of a spike or a duplicate that is named after it."""
    names = _names(source)
    parents = (
        names.replaced(~among(kind, *codes.OF_OWN_MATRIX), "")
        .take(slice(None))
        .map(lambda name: read_name(name).parent)
    )
    if filled(parents).any():
        by_stem = {squeezed(MEASURED.sub("", name)): name for name in names.texts}
        source.derive("parent_sample", parents.map(lambda stem: stem and by_stem.get(squeezed(stem), stem)))


def _names(source: HeadedTable) -> Column:
    return source.column(next((role for role in _NAME_ROLES if role in source.roles), "sample_name"))


def _times_analysed(source: HeadedTable, names: Column) -> np.ndarray:
    """Return, for each row, how many results its analyte has under its name."""
    numbers = group_numbers(names, source.column("analyte"))
    return np.bincount(numbers)[numbers]


def offer_recurring(source: HeadedTable, answers: Mapping[str, codes.Kind]) -> None:
    """Ask whether the samples that were analysed again and again are QC materials."""
    names, answered = _names(source), codes.chosen_kinds(answers)
    ordinary = source.column("qc_type").each(
        lambda code: codes.code_key(code) in _SOME_QC | _ORDINARY and not answered(code)
    )
    times = _times_analysed(source, names)
    wordy = names.each(lambda name: re.search(r"[^\W\d]", name) and not _RINSES.fullmatch(name))
    most = np.zeros(len(names.texts), int)
    np.maximum.at(most, names.codes, times * (ordinary & wordy))
    choices = {
        kind: codes.KIND_NAMES[kind]
        for kind in ("reference_material", "LCS", "ICS", "ICV", "blank", "sample")
    }
    for code in np.argsort(-most, kind="stable")[:_MAX_OFFERED].tolist():
        if most[code] >= MIN_RECURRENCES:
            name, place = names.texts[code], source.place(int(np.argmax(names.codes == code)), "sample_name")
            message = f"The sample {quoted(name)} was analysed {most[code]:,} times. Is it a QC material?"
            source.questions.append(ImportQuestion("codes", place, message, name, dict(choices.items())))
    if (
        source.questions or (source.shape.across == "analytes" and any(names.texts))
    ) and "qc_type" not in source.roles:
        source.derive("qc_type", "Sample")


def figures_of(column: Column) -> Floats:
    """Return a column's numbers, well enough to check a reading against."""
    arrays = NumberArrays(column.texts)
    return arrays.values("," if arrays.marks == {","} else ".")[column.codes]


def take_true_values(source: HeadedTable, kind: Column, trusted: bool) -> None:
    """Give QC the true value in its name, where its results bear that out or a person has said so."""
    names = _names(source)
    lacking = among(kind, *codes.KNOWN_CONTENT)
    for role in ("reference", "spike", "recovery"):
        lacking &= ~filled(source.column(role))
    if not lacking.any():
        return
    code = source.column("qc_type")
    names = names.replaced(code.each(lambda text: read_name(text).stated), code)
    read = {name: _level_of(name) for name in names.take(lacking).texts}
    lacking &= names.each(lambda name: name in read and read[name].level)
    if not lacking.any():
        return
    level = names.map(lambda name: read.get(name, SampleName()).level)
    level_units = names.map(lambda name: read.get(name, SampleName()).units)
    results, levels, given = figures_of(source.column("result")), figures_of(level), source.column("units")
    accepted, doubted = np.zeros(len(names), bool), Counter[str]()
    for at in groups(group_numbers(names, source.column("analyte"), given), np.flatnonzero(lacking)):
        name, wanted = read[names[at[0]]], given[at[0]]
        factor = units.factor(name.units, wanted, in_water=True) if name.units and wanted else 1
        found = results[at][~np.isnan(results[at])]
        with np.errstate(all="ignore"):
            ratio = np.median(found) / (levels[at[0]] * (factor or np.nan)) if len(found) else np.nan
        if trusted:
            accepted[at] = True
        elif name.stated:
            accepted[at] = 1 / 3 < ratio < 3 or bool(name.units and (kind[at[0]] == "MIS" or not len(found)))
            doubted[names[at[0]]] += not accepted[at[0]]
        else:
            accepted[at] = (
                0.8 < ratio < 1.2
                and levels[at[0]] >= 10
                and len(at) > 1
                and kind[at[0]] != "reference_material"
            )
    if accepted.any():
        origin = source.origin(source.roles.get("sample_name", ""))
        if "reference" in source.roles:  # The units of that column are not those of a name's figure.
            level_units = level_units.replaced(~filled(level_units), given)
        source.derive("reference", level, accepted, origin)
        source.derive("reference_units", level_units, accepted & filled(level_units), origin)
        examples = ", ".join(map(quoted, names.take(accepted).texts[:3]))
        source.steps.append(f"True values were taken from sample names such as {examples}.")
    if doubted := +doubted:
        source.steps.append(
            f"The figure in {', '.join(map(quoted, list(doubted)[:3]))} was not taken as the true value of "
            "analytes whose results are far from it, or in other units."
        )


def _level_of(name: str) -> SampleName:
    """Return what a name says, for a row that is known to be QC: `Mid 5 ppb` needs no code then."""
    if (read := read_name(name)).code and not read.parent:
        return read
    read = read_name(f"CCV {name}")
    return read if read.units or "(" in name else SampleName()


def _material_in(name: str) -> str:
    return _PORTION.sub(r"\1", MEASURED.sub("", name))


def take_materials(source: HeadedTable, kind: Column) -> None:
    """Make the names of standards their materials, so that different ones are never pooled."""
    wanted = among(kind, "ICS", "ICV", "LCS", "low_spike") & ~filled(source.column("reference"))
    wanted &= ~filled(source.column("spike")) & ~filled(source.column("recovery"))
    wanted &= ~source.column("units").each(lambda text: units.spelling(text) in ("%", units.RECOVERY))
    certified = among(kind, "reference_material")
    names, code = _names(source), source.column("qc_type")
    names = names.replaced(
        certified & ~filled(names) & code.each(lambda text: re.search(r"\d{3}", text)), code
    )
    if not (wanted | certified | among(kind, "blank")).any() or not any(names.texts):
        return
    recurs = _times_analysed(source, names) > 1
    material = names.map(_material_in)
    numbered = names.each(lambda name: re.search(r"\d{3}", name) or codes.kind_of(name))
    # In QC-OAT1-700 the last number is the sample's. In NIST 1643 it is the material's.
    stems = names.map(lambda name: re.sub(r"(?i)^qc[-_ ]+|[-_ ]+\d{3,}$", "", name))
    lettered = stems.each(lambda stem: re.search(r"[^\W\d]", stem))
    own_name = stems.each(lambda stem: not codes.kind_of(stem) and not _PRODUCERS.fullmatch(f"{stem} 1"))
    shared = ~recurs & (_times_analysed(source, stems) >= MIN_RECURRENCES)
    by_stem = certified & lettered & (stems.each(lambda stem: re.search(r"\d", stem)) | (shared & own_name))
    named = (wanted & (recurs | ~numbered)) | (certified & (recurs | ~names.each(str.isdigit)))
    if "material" not in source.roles:
        source.derive(
            "material",
            material.replaced(by_stem, stems.map(_material_in)),
            named,
            source.origin(source.roles.get("sample_name", "")),
        )
    # A name that every run uses again does not tell one measurement from another.
    timed = source.column("date").each(lambda text: ":" in text) | filled(source.column("time"))
    anonymous = recurs & ~timed & (among(kind, *codes.KNOWN_CONTENT, "blank"))
    if anonymous.any() and source.roles.get("sample_id") in (None, source.roles.get("sample_name")):
        source.derive("sample_id", names.replaced(anonymous, ""), np.ones(len(names), bool))
