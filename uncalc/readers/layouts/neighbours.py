"""Figures that stand beside their result: in the next row, the row above, or a paired column."""

from __future__ import annotations

import re

import numpy as np

from uncalc.quantities import units
from uncalc.readers.layouts.headed_table import HeadedTable, Origin
from uncalc.readers.layouts.sample_names import MEASURED, figures_of, read_name
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import among, filled, group_numbers, groups
from uncalc.readers.log.mapping import ImportQuestion
from uncalc.readers.names import squeezed
from uncalc.readers.table import Column, Indices, quoted

YES_OR_NO = {"true": "Yes", "false": "No"}
_CERTIFIED = re.compile(
    r"(?i)(?:(?P<stem>.+?)[-_ (]+)??(?:cert(?:ified)?|expected|true|recommended|accepted|assigned|"
    r"target(?= value))"
    r"(?:[ _]?(?:values?|conc\w*))?[.:)]?"
)


def take_certified_rows(source: HeadedTable) -> None:
    """Give each standard the value in the row that is named as its certified one, as in `ROCK 1 Cert`."""
    names = source.column("sample_name")
    certified = names.each(lambda name: _CERTIFIED.fullmatch(name[:120]))
    if not certified.any() or "result" not in source.roles:
        return
    stems = names.map(
        lambda name: (
            match["stem"] or "" if (match := _CERTIFIED.fullmatch(name[:120])) else MEASURED.sub("", name)
        )
    )
    keys, result = stems.map(squeezed), source.column("result")
    values, given = figures_of(result), np.full(len(names), -1)
    for at in groups(group_numbers(source.column("analyte")), np.arange(len(names))):
        owner, is_certified = keys.codes[at].copy(), certified[at]
        # A row named only "Certified value" is its neighbour's, if their figures agree.
        for index in np.flatnonzero(is_certified & ~filled(keys.take(at))).tolist():
            for other in (index - 1, index + 1):
                near = (
                    0 <= other < len(at)
                    and not is_certified[other]
                    and abs(source.rows[at[other]] - source.rows[at[index]]) <= 2
                )
                if near and values[at[index]] / 2 < values[at[other]] < 2 * values[at[index]]:
                    owner[index] = owner[other]
                    break
        for same in groups(owner, np.arange(len(at))):
            holders, measured = same[is_certified[same]], same[~is_certified[same]]
            if len(holders) and keys[at[same[0]]] + keys[at[same[-1]]]:
                given[at[measured]] = at[
                    holders[np.minimum(np.searchsorted(holders, measured), len(holders) - 1)]
                ]
    if not (found := given >= 0).any():
        return
    origin = Origin(source.rows[given], source.origin(source.roles["result"]).column)
    found &= ~result.each(lambda text: text[:1] in "<>")[given]
    source.derive("reference", result.take(given), found, origin)
    untyped = ~source.column("qc_type").each(lambda code: codes.kind_of(code) in codes.QC)
    source.derive("qc_type", "CRM", (given >= 0) & untyped & ~names.each(lambda name: read_name(name).code))
    source.derive("qc_type", "True value", certified)
    source.steps.append(f"True values were taken from rows such as {quoted(names[np.argmax(certified)])}.")


def take_paired_results(source: HeadedTable, kind: Column) -> None:
    """Read a duplicate's reference value as the other result of its pair, as WQX files mean it."""
    paired = among(kind, *codes.DUPLICATES) & filled(source.column("reference"))
    heading = source.roles.get("reference", "")
    if paired.any() and "parent" not in source.roles and "qcreference" in squeezed(heading):
        source.derive("parent", source.column("reference"), paired, source.origin(heading))
        source.derive("reference", "", paired)
        source.steps.append(f"For duplicates, {quoted(heading)} was read as the other result of the pair.")


def take_parents_above(source: HeadedTable, kind: Column) -> None:
    """Give spikes and duplicates that name no sample the result of the last ordinary sample above them.

    Unless a person has said so, that is done only where no other sample could be meant.
    """
    answer = source.shape.parent_above
    names = source.column("sample_name" if "sample_name" in source.roles else "sample_id")
    orphans = (
        among(kind, "MIS", "lab_duplicate")
        & ~filled(source.column("parent"))
        & ~filled(source.column("parent_sample"))
    )
    if answer is False or not orphans.any() or ("parent" in source.roles and not answer):
        return
    if not answer:
        orphans &= ~filled(source.column("recovery"))
        orphans[orphans] = names.take(orphans).each(
            lambda name: not name or (read_name(name).code and not read_name(name).parent)
        )
        stated = source.column("units").map(units.spelling)
        orphans &= ~among(stated, units.RECOVERY) & ~(among(stated, "%") & among(kind, "MIS"))
    above, sole = _samples_above(source, among(kind, "sample"), orphans)
    found = orphans & (above >= 0)
    if not found.any() or (not answer and source.shape.across == "samples"):
        return
    if not answer and not sole:
        message = (
            "Spikes and duplicates do not name their samples. Was each made from the last sample above it?"
        )
        place = source.place(int(np.argmax(found)))
        source.questions.append(
            ImportQuestion(
                "parent_above", place, message, source.signature, YES_OR_NO, True, "--parent-above"
            )
        )
        return
    origin = Origin(source.rows[above], source.origin(source.roles.get("result", "")).column)
    for role, parent_role in (
        ("result", "parent"),
        ("units", "parent_units"),
        ("qualifier", "parent_qualifier"),
    ):
        if role in source.roles:
            source.derive(parent_role, source.column(role).take(above), found, origin)
    for role in ("prefix", "second_qualifier", "detection_condition"):
        source.derive(
            "parent_qualifier", source.column(role).take(above), found & filled(source.column(role))[above]
        )
    source.derive(
        "parent_qualifier",
        "U",
        found & source.column("detected").each(lambda text: squeezed(text) in codes.NO)[above],
    )
    source.shape.parent_above = True
    source.steps.append("Each spike or duplicate was taken to be of the last ordinary sample above it.")


def _samples_above(source: HeadedTable, samples: np.ndarray, orphans: np.ndarray) -> tuple[Indices, bool]:
    """Return the last sample above each row, and whether each orphan has only one since the last orphan."""
    above, sole = np.full(len(samples), -1), True
    for at in groups(
        group_numbers(source.column("analyte"), source.column("technology")),
        np.flatnonzero(samples | orphans),
    ):
        last = np.maximum.accumulate(np.where(samples[at], np.arange(len(at)), -1))
        above[at] = np.where(last >= 0, at[last], -1)
        seen = np.cumsum(samples[at])[orphans[at]]
        sole &= bool((np.diff(seen, prepend=0) <= 1).all()) and len(seen) != 1
    if source.shape.across == "analytes":
        # A sample with no result for this analyte has no row here, and the one before it is not the parent.
        lines = np.unique(source.rows[samples])
        nearest = lines[np.maximum(np.searchsorted(lines, source.rows) - 1, 0)] if len(lines) else source.rows
        above[source.rows[above] != nearest] = -1
    return above, sole


def keep_spikes_from_standards(source: HeadedTable, kind: Column) -> None:
    """Where samples across share one column of amounts spiked, give it only to those that were spiked."""
    heading = source.roles.get("spike")
    is_shared = heading is not None and isinstance(source.origin(heading).column, int)
    if source.shape.across == "samples" and is_shared and among(kind, "LCS", "MIS").any():
        source.derive("spike", "", among(kind, "ICS", "ICV", "blank"))


def take_recoveries(source: HeadedTable, kind: Column) -> None:
    """Read spikes' results as recoveries, where a report with samples across gives them so."""
    spikes = among(kind, *codes.RECOVERY_SERIES, "reference_material")
    answer = source.shape.spikes_are_recoveries
    if (
        answer is None
        and source.shape.across == "samples"
        and source.roles.keys().isdisjoint({"reference", "spike", "recovery"})
    ):
        spikes = among(kind, "LCS", "MIS")
        values = figures_of(source.column("result").take(spikes))
        values = values[~np.isnan(values)]
        answer = len(values) > 1 and bool(
            np.mean((values > 60) & (values < 140)) >= 0.9 and abs(np.median(values) - 100) < 12
        )
    if answer and spikes.any():
        source.derive("units", units.RECOVERY, spikes)
        source.shape.spikes_are_recoveries = True
        source.steps.append(
            "Control samples and spikes were read as recoveries in percent, not in their rows' units."
        )
