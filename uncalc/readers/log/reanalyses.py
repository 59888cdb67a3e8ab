"""Re-analyses and dilutions of one sample, which count once."""

from __future__ import annotations

import re

import numpy as np

from uncalc.names import name_key
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import any_in_group, filled, group_numbers, groups
from uncalc.readers.log.identifiers import DAY, identifiers, seconds_of
from uncalc.readers.log.results import Results, Rows
from uncalc.readers.table import Column, Flags

MAX_DAYS_BETWEEN_RUNS = 30
_SUFFIX = re.compile(r"(?:[-_ (]+|(?<=\d)|(?<=MS)|(?<=MSD))(?:RE|DL|RERUN|DIL)\d?\)?$")


def without_suffix(name: str) -> str:
    """Return a sample's ID less the RE or DL that marks a re-analysis or a dilution."""
    return _SUFFIX.sub("", name) if len(name) < 200 else name


def mark_reanalyses(rows: Rows) -> None:
    """Mark those known by their ID's suffix, or by a greater dilution of one sample on one day."""
    for ids in (rows.sample_id, rows.lab_id):
        if re.search("RE|DL|DIL", "\n".join(ids.texts)):
            rows.reanalysis |= ids.each(lambda name: without_suffix(name) not in (name, ""))
    if (rows.dilution > 1).any():
        run = group_numbers(_samples(rows), rows.source, seconds_of(rows) // DAY)
        least = np.full(len(rows), np.inf)
        np.fmin.at(least, run, np.nan_to_num(rows.dilution, nan=1))
        rows.reanalysis |= (rows.dilution > least[run]) & filled(_ids(rows))


def superseded_runs(results: Results, usable: Flags) -> Flags:
    """Return the usable runs that give way to another of their sample: the reportable one, else the last."""
    superseded = np.zeros(len(results), bool)
    if not results.reanalysis.any():
        return superseded
    sample, seconds = _samples(results), seconds_of(results)
    concerned = np.flatnonzero(any_in_group(sample, results.reanalysis))
    identified = filled(_ids(results))
    in_order = concerned[np.lexsort((results.reanalysis[concerned], seconds[concerned]))]
    for at in groups(sample, in_order):
        # An ID such as LCS-1 comes again in other batches, so each first analysis starts afresh.
        # With no ID, a re-analysis is of the last such sample on its own day.
        gap = MAX_DAYS_BETWEEN_RUNS if identified[at[0]] else 0
        chains: list[list[int]] = []
        for row in at.tolist():
            near = chains and seconds[row] // DAY - seconds[chains[-1][-1]] // DAY <= gap
            if near and (results.reanalysis[row] or (gap and results.reanalysis[chains[-1]].all())):
                chains[-1].append(row)
            else:
                chains.append([row])
        for chain in chains:
            runs = sorted(
                (row for row in chain if usable[row]), key=lambda row: bool(results.reportable[row])
            )
            superseded[runs[:-1]] = True
    return superseded


def _ids(results: Results) -> Column:
    ids = identifiers(results, results.sample_id.map(without_suffix))
    return ids.replaced(~filled(ids), identifiers(results, results.lab_id.map(without_suffix)))


def _samples(results: Results) -> np.ndarray:
    names = (column.map(name_key) for column in (results.analyte, results.technology, results.matrix))
    return group_numbers(*names, results.code.map(codes.code_key), _ids(results))
