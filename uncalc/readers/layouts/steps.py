"""The steps that follow reshaping: what has no column of its own is worked out from what does."""

from __future__ import annotations

import numpy as np

from uncalc.errors import Problem
from uncalc.readers.layouts import modifiers, neighbours, roles, sample_names
from uncalc.readers.layouts.headed_table import HeadedTable
from uncalc.readers.layouts.titles import Title, take_titles
from uncalc.readers.layouts.vocabulary import SUMMARY
from uncalc.readers.log import codes
from uncalc.readers.log.arrays import filled
from uncalc.readers.log.headings import ROLES, heading_units, roles_of
from uncalc.readers.log.mapping import ImportQuestion, Mapping
from uncalc.readers.names import squeezed
from uncalc.readers.table import quoted

_OVERLOADS = {"S", "SAT", "Sat", "Saturated", "OR", "OVER", "Over", "OVFL", "####", "Overflow"}


def fill_in(source: HeadedTable, chosen: roles.Chosen, titles: list[Title], mapping: Mapping) -> None:
    """Work out what has no column of its own, from headings, titles, names and neighbouring rows."""
    layout = source.shape
    if source.part in ("samples", "batches") or source.skipped:
        return
    for figure, role in modifiers.UNITS_OF.items():
        if (given := source.heading_units.get(source.roles.get(figure, ""))) and any(given.texts):
            source.derive(role, given, None if role in source.roles else given.each(bool))
    if not source.plain and (units := heading_units(source.roles.get("result", ""))):
        source.derive("units", units)
    titles = [title for title in titles if title.role not in chosen and title.role not in layout.values]
    take_titles(source, [title for title in titles if title.role != "qc_type"])
    _take_types(source, chosen, [title for title in titles if title.role == "qc_type"], mapping)
    if source.header is None and layout.across == "nothing" and not source.part and "result" not in chosen:
        roles.choose_unheaded_result(source)
    _read_yes_or_no(source)
    declined = {role for role, heading in chosen.items() if not heading}
    modifiers.read_qualifiers(source, declined)
    modifiers.read_marks(source, declined)
    modifiers.read_missing_codes(source)
    _read_overloads(source)
    if "qc_type" not in source.roles:
        return
    _set_usual_kinds(source)
    answered = codes.chosen_kinds(mapping.codes)
    kind = source.column("qc_type").map(
        lambda code: (
            answered(code)
            or source.usual_kinds.get(codes.code_key(code))
            or codes.kind_of(code)
            or ("" if code else "sample")
        )
    )
    neighbours.keep_spikes_from_standards(source, kind)
    by_names = not source.plain or source.roles.keys().isdisjoint({"reference", "spike", "recovery"})
    if layout.true_values_in_names or (by_names and layout.true_values_in_names is None):
        sample_names.take_true_values(source, kind, trusted=bool(layout.true_values_in_names))
    if not source.plain:
        sample_names.take_parent_names(source, kind)
    neighbours.take_recoveries(source, kind)
    neighbours.take_paired_results(source, kind)
    neighbours.take_parents_above(source, kind)
    if by_names:
        sample_names.take_materials(source, kind)


def _take_types(source: HeadedTable, chosen: roles.Chosen, titles: list[Title], mapping: Mapping) -> None:
    """Type the rows that have no type: by their names, then a person's word, a title, or their columns."""
    has_column, by_names = "qc_type" in source.roles, source.shape.types_in_names is not False
    if not source.plain:
        sample_names.choose_name_column(source, chosen)
        neighbours.take_certified_rows(source)
    if by_names:
        sample_names.take_types(source, mapping.codes)
    _take_values(source)
    if not has_column:
        # A worksheet named CCV whose samples' names tell QC from the rest holds other things too.
        titles = [title for title in titles if title.row >= 0 or "qc_type" not in source.roles]
        # Nor is a sample that has no results a title.
        names = source.origin(source.roles.get("sample_name", "")).column
        doubtful = ("between", "within") if source.shape.across == "analytes" else ("within",)
        take_titles(
            source,
            [t for t in titles if not (t.place in doubtful and np.array_equal(t.column, names))],
            fill=True,
        )
    if source.usual_type and (where := source.usual_type[1] & ~filled(source.column("qc_type"))).any():
        source.derive("qc_type", source.usual_type[0], where)
        source.steps.append(
            f"By their columns, rows with no type were read as {quoted(source.usual_type[0])}."
        )
    unmarked = not source.plain or source.instrument_run
    if by_names and (
        unmarked or all(codes.kind_of(code) not in codes.QC for code in source.column("qc_type").texts)
    ):
        sample_names.offer_recurring(source, mapping.codes)
    if "qc_type" in source.roles and (not source.plain or "qc_type" in source.shape.values):
        _pass_over_summaries(source)


def _take_values(source: HeadedTable) -> None:
    for role, text in source.shape.values.items():
        if role not in ROLES:
            source.problems.append(
                Problem(
                    source.table.place(), f"The layout gives a value for {quoted(role)}, which is no role."
                )
            )
        elif text:
            source.derive(role, text)
            source.steps.append(f"{ROLES[role].label}, wherever the file gives none: {quoted(text)}.")


def _read_yes_or_no(source: HeadedTable) -> None:
    """Put a column headed Dissolved or Filtered into words, where it says yes or no.

    Elsewhere TRUE is a T that a spreadsheet has rewritten, and means total.
    """
    heading = source.roles.get("fraction", "")
    if squeezed(heading) not in ("dissolved", "filtered", "fieldfiltered"):
        return
    cells = source.column("fraction").map(squeezed)
    given, answer = set(cells.texts) - {""}, source.shape.true_is_dissolved
    if given == {"true"} and answer is None and squeezed(heading) != "dissolved":
        message = f"{quoted(heading)} holds only TRUE. Are these results dissolved, or is TRUE a T for total?"
        choices = {"true": "Dissolved", "false": "Total"}
        flags = "--true-means dissolved or --true-means total"
        source.questions.append(
            ImportQuestion(
                "true_is_dissolved",
                source.place(0, "fraction"),
                message,
                source.signature,
                choices,
                flags=flags,
            )
        )
    elif (
        ("false" in given and given.isdisjoint({"d", "dissolved"}))
        or given == {"0", "1"}
        or (answer and "true" in given)
    ):
        words = {
            "true": "dissolved",
            "t": "dissolved",
            "1": "dissolved",
            "false": "total",
            "f": "total",
            "0": "total",
        }
        source.derive(
            "fraction", cells.map(lambda text: words.get(text, text)), cells.each(words.__contains__)
        )
        source.steps.append(f"{quoted(heading)} was read as yes or no.")


def _read_overloads(source: HeadedTable) -> None:
    """Read the marks that an instrument prints for a saturated detector as above the range."""
    if source.instrument_run and (marks := _OVERLOADS.intersection(source.column("result").texts)):
        source.derive("result", "AQL", source.column("result").each(marks.__contains__))
        source.steps.append(f"A result of {quoted(min(marks))} was read as above the range.")


def _pass_over_summaries(source: HeadedTable) -> None:
    """Keep a note, a mean or a standard deviation below the results from being read as one of them."""
    codes_too = {source.roles.get(role) for role in ("matrix", "fraction")} | {
        h for h in source.headings if "qc_type" in roles_of(h)
    }
    summary, looking = np.zeros(len(source.rows), bool), np.ones(len(source.rows), bool)
    own = [
        (at, h)
        for h in source.headings
        if isinstance(at := source.origin(h).column, int) and at >= 0 and h not in source.derived
    ]
    for _, heading in sorted(own)[:4]:
        if heading not in codes_too:
            summary |= looking & source.under(heading).each(
                lambda text: len(text) < 30 and SUMMARY.fullmatch(text)
            )
        looking &= ~source.under(heading).each(bool)
    if source.header is not None and len(source.table.columns) > 1:
        summary |= (source.table.filled_cells()[source.rows] == 1) & ~filled(source.column("result"))
    source.derive("qc_type", "Summary", summary)


def _set_usual_kinds(source: HeadedTable) -> None:
    """Settle vague codes by the sort of table that they are in. Elsewhere a person is asked."""
    recovered = "recovery" in source.roles or any("%" in text for text in source.column("units").texts)
    if not recovered or "parent" in source.roles:
        source.usual_kinds |= dict.fromkeys(codes.SPIKES, "MIS")
    if source.instrument_run:
        source.usual_kinds |= {
            "qc": "ICS",
            "qualitycontrol": "ICS",
            "standard": "ignore",
            "std": "ignore",
            "analyte": "sample",
        }
        if {"qc", "qualitycontrol"} & set(map(codes.code_key, source.column("qc_type").texts)):
            source.steps.append(
                'In this instrument\'s report, "QC" is read as a calibration check unless you say otherwise.'
            )
