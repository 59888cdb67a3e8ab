"""The kinds of result, and what laboratories write for them."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Literal, get_args

from uncalc.readers.names import squeezed, words

Kind = Literal[
    "ICS", "ICV", "LCS", "MIS", "FDS", "CLS",
    "lab_duplicate", "blank", "low_spike", "reference_material", "proficiency",
    "sample", "ignore",
]  # fmt: skip
KINDS: tuple[Kind, ...] = get_args(Kind)
KIND_NAMES: dict[Kind, str] = {
    "ICS": "Instrument calibration standard",
    "ICV": "Second-source check",
    "LCS": "Laboratory control sample",
    "MIS": "Matrix spike",
    "FDS": "Field-split duplicate",
    "CLS": "Co-located duplicate",
    "lab_duplicate": "Laboratory duplicate",
    "blank": "Method blank",
    "low_spike": "Low-level spike",
    "reference_material": "Reference material",
    "proficiency": "Proficiency sample",
    "sample": "Ordinary sample",
    "ignore": "Left out",
}
RECOVERY_SERIES = ("ICS", "ICV", "LCS", "MIS")
FIELD_DUPLICATES = ("FDS", "CLS")
DUPLICATES = (*FIELD_DUPLICATES, "lab_duplicate")
KNOWN_CONTENT = (*RECOVERY_SERIES, "low_spike", "reference_material", "proficiency")
OF_OWN_MATRIX = ("MIS", *DUPLICATES)
QC = (*KNOWN_CONTENT, *DUPLICATES, "blank")

_CODES: dict[Kind, str] = {
    "ICS": "ICS, CCV, IPC, CVC, CCC, CCS, calibration check, calibration check standard, cal check, "
    "calibration verification, continuing calibration, continuing calibration verification, "
    "continuing calibration check, instrument calibration standard, instrument performance check, CHK, check "
    "standard, "
    "check std, chk std, std check, standard check, QC check, mid check, drift check, calibration check std",
    "ICV": "ICV, QCS, SCV, second source, second source check, second source standard, second source "
    "verification, initial calibration verification, independent check, independent standard",
    "LCS": "LCS, LCSD, LCD, LFB, LFBD, OPR, BS, BSD, BD, DLCS, LCS dup, LCS duplicate, blank spike, "
    "blank spike dup, blank spike duplicate, spiked blank, lab control sample, laboratory control sample, "
    "lab control sample dup, lab control sample duplicate, laboratory control sample duplicate, "
    "lab control spike, laboratory control spike, lab fortified blank, laboratory fortified blank, LCS_D, "
    "lab spike, lab spike duplicate, lab control standard, lab control sample/blank spike, fortified blank, "
    "lab control sample/blank spike duplicate, method blank spike, control sample",
    "MIS": "MIS, MS, MSD, SD, DMS, LFM, LFMD, LFSM, LFSMD, MS dup, matrix spike, matrix spike dup, "
    "matrix spike duplicate, sample spike, lab fortified matrix, laboratory fortified matrix, "
    "laboratory fortified sample matrix, matrix interference sample, "
    "lab matrix spike, lab matrix spike duplicate, auto spike, spiked sample",
    "FDS": "FDS, FSR, FD, FDUP, field dup, field duplicate, field split, field replicate, Field_D, "
    "blind duplicate",
    "CLS": "CLS, CLR, co-located, collocated, co-located duplicate, co-located sample",
    "lab_duplicate": "DUP, LR, LD, DU, LDUP, duplicate, lab dup, lab duplicate, laboratory duplicate, "
    "lab replicate, laboratory replicate, sample duplicate, matrix duplicate, LAB_D, RPT, repeat",
    "blank": "MB, LB, LRB, MBLK, BLK, PB, blank, method blank, lab blank, laboratory blank, reagent blank, "
    "prep blank, preparation blank, laboratory reagent blank, procedural blank, "
    "digestion blank, lab method blank, Blindwert",
    "low_spike": "LLQC, MDL, MDLV, MRL, LLCS, LLCCV, LLICV, LLCV, LOQ, LOQV, CRDL, CRI, low spike, "
    "low-level spike, low-level check, MRL check, MDL spike, LLOQ",
    "reference_material": "CRM, SRM, RM, reference material, certified reference material, "
    "standard reference material, reference sample, Referenzmaterial",
    "proficiency": "PT, PE, proficiency, proficiency sample, proficiency test, performance evaluation",
    "sample": "N, PS, OS, SMPL, SMP, SAMP, SA, FS, REG, TRG, UNK, sample, normal, regular, routine, unknown, "
    "field sample, client sample, original, normal environmental sample, grab, composite, NCP, UKN, "
    "unspiked, sample-routine, spike ref",
    "ignore": "CB, ICB, CCB, IB, IBL, TB, EB, FB, FRB, AB, CAL, ICAL, tune, rinse, wash, calibration blank, "
    "initial calibration blank, continuing calibration blank, instrument blank, trip blank, travel blank, "
    "field blank, equipment blank, rinse blank, interference check, serial dilution, "
    "calibration standard, calibration, cal std, cal blk, cal blank, cal curve, calibrant, solvent, rinsate, "
    "Trip_B, Field_B, Trip_S, trip spike, Interlab_D, inter-lab split, true value, summary",
}
_KIND_OF = {squeezed(code): kind for kind, codes in _CODES.items() for code in codes.split(", ")}

_AFTER_A_CODE = {"recovery", "rec", "percent", "result", "conc", "concentration", "sample", "standard", "std"}
_WQX_PREFIX = re.compile(r"(?i)quality control(?: sample)?[- ]+(?=\w)")
_WQX_SAMPLE = re.compile(r"(?i)sample-(?:composite|integrated|field|other|positive|negative)|field msr/obs")

SPIKES = {"spk", "spike", "spiked"}
"""Codes that do not say what was spiked."""
SECOND_OF_PAIR = {"sd", "bd", "msd", "lcsd", "bsd"}
INTERFERENCE_CHECKS = {"icsa", "icsab", "icsb"}
ICP_METHODS = re.compile(r"icp|200[.-][578]\b|60[12]0|312[05]|11885|17294", re.IGNORECASE)
CLEAN_MATRICES = {
    "wq",
    "sq",
    "aq qc",
    "tq",
    "qc",
    "lab qc",
    "reagent water",
    "di water",
    "lab water",
    "blank water",
    "blankwater",
    "blank",
}

TOTAL = {
    "",
    "t",
    "true",
    "n",
    "na",
    "no",
    "tot",
    "total",
    "tr",
    "totalrecoverable",
    "totalna",
    "unfiltered",
    "none",
    "null",
}
DISSOLVED = {"d", "f", "dis", "diss", "dissolved", "filtered", "fieldfiltered", "labfiltered", "y", "yes"}
SURROGATE_ROLES = {"s", "ss", "su", "sur", "surr", "surrogate"}
SURROGATE_NAME = re.compile(r"\bsurr(?:ogate)?\b|\(sur\)|(?<!solids )(?<!solids)\(ss\)", re.IGNORECASE)
OTHER_ROLES = {"i", "is", "istd", "internalstandard", "tic"}
NO = {"n", "no", "false", "0", "nd"}
NOT_CALCULATED = {"", "nc", "nr", "nm", "do", "dl", "notcalculated"}
DUPLICATE_SUFFIX = re.compile(
    r"[-_ ]*[(\[](?:field )?dup(?:licate)?\.?[)\]]$|(?:[-_ ]+|(?<=\d))(?:(?:field )?dup(?:licate)?|fd)$",
    re.IGNORECASE,
)
QC_SUFFIX = re.compile(
    r"(?:[-_ (]+|(?<=\d))(?:msd?|lfs?md?|dup(?:licate)?|fd|ld|spike|spk|rpt)\d?\)?$", re.IGNORECASE
)


def code_key(code: str) -> str:
    """Return a code less its case, punctuation and running number: `LCS-2` is `lcs`."""
    return squeezed(code).rstrip("0123456789") or squeezed(code)


def kind_of(code: str) -> Kind | None:
    """Return the kind of a usual code, which may be followed by its meaning: `LCS (Lab control sample)`."""
    if kind := _KIND_OF.get(code_key(code)):
        return kind
    if match := _WQX_PREFIX.match(code):
        return _KIND_OF.get(code_key(code[match.end() :]))
    if _WQX_SAMPLE.match(code):
        return "sample"
    first, *rest = words(code) or [""]
    kind = _KIND_OF.get(code_key(first))
    if kind in KNOWN_CONTENT and len(first) > 1 and rest and _AFTER_A_CODE.issuperset(rest):
        return kind
    return kind if rest and _KIND_OF.get("".join(rest)) == kind else None


def chosen_kinds(answers: Mapping[str, Kind]) -> Callable[[str], Kind | None]:
    """Return a function that gives the kind that a person chose for a code, with or without its number."""
    chosen = {squeezed(code): kind for code, kind in answers.items()}
    return lambda code: chosen.get(squeezed(code)) or chosen.get(code_key(code))
