"""Joining a delivery's results to its samples, which come in another file or worksheet."""

from __future__ import annotations

import numpy as np

from uncalc.errors import Problem
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.log import equis
from uncalc.readers.names import squeezed
from uncalc.readers.table import Column, quoted

_KEY_ROLES = ("sample_id", "lab_id", "sample_name")


def join_equis(results: HeadedTable, sources: list[HeadedTable]) -> None:
    sample_files = [source for source in sources if source.part == "samples"]
    if not sample_files:
        message = (
            "This is the result file of an EQuIS delivery. Give its sample file with it, for the QC types."
        )
        results.problems.append(Problem(results.table.place(), message))
    _join(results, sample_files, "sys_sample_code", list(equis.FROM_SAMPLES))


def join_samples(results: HeadedTable, sources: list[HeadedTable]) -> bool:
    """Add the columns of the tables that give these results' samples their types. Return whether any do."""
    if results.lacks != ["qc_type"] or results.header is None:
        return False
    lists = [s for s in sources if "qc_type" in s.roles and "result" in s.lacks and s.header is not None]
    for key in (results.roles[role] for role in _KEY_ROLES if role in results.roles):
        wanted = set(results.under(key).texts)
        fitting = [s for s in lists if not wanted.isdisjoint(set(_cells(s, key)) - {""})]
        if fitting:
            _join(results, fitting, key, [h for h in fitting[0].headings if h in fitting[0].roles.values()])
            results.part = "results"
            for source in fitting:
                source.part = "samples"
            places = ", ".join(source.table.place() for source in fitting[:3])
            results.steps.append(f"Each result was joined to its sample in {places}, on {quoted(key)}.")
            return True
    return False


def _cells(source: HeadedTable, heading: str) -> list[str]:
    same = next((each for each in source.headings if squeezed(each) == squeezed(heading)), None)
    return source.under(same).cells() if same else [""] * len(source.rows)


def _join(results: HeadedTable, sample_files: list[HeadedTable], key: str, headings: list[str]) -> None:
    """Add each result's sample columns. With several deliveries, the file that lists most of them leads."""
    codes = results.under(key)
    wanted, own = set(codes.texts), set(map(squeezed, results.headings))
    headings = [heading for heading in headings if squeezed(heading) not in own]
    samples: dict[str, list[str]] = {}
    for source in sorted(sample_files, key=lambda s: len(wanted.intersection(_cells(s, key)))):
        listed: dict[str, list[str]] = {}
        types = source.column("qc_type")
        first_rows: dict[str, int] = {}
        for row, (code, *about) in enumerate(
            zip(*(_cells(source, h) for h in (key, *headings)), strict=True)
        ):
            if code in wanted and code and types[first_rows.setdefault(code, row)] != types[row]:
                results.problems.append(
                    Problem(
                        source.place(row), f"The sample {quoted(code)} is listed twice, with different types."
                    )
                )
            listed[code] = about
        samples |= listed
    if sample_files:
        notes = results.table.filled_cells()[results.rows] == 1
        results.problems += [
            Problem(results.place(int(row)), f"The sample {quoted(codes[row])} is in no sample file.")
            for row in np.unique(codes.codes, return_index=True)[1]
            if codes[row] not in samples and codes[row] not in (key, "") and not notes[row]
        ]
    blank = [""] * len(headings)
    for index, heading in enumerate(headings):
        results.append(
            heading, Column([samples.get(c, blank)[index] for c in codes.texts], codes.codes).map(str)
        )
