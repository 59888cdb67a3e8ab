"""The three-file EQuIS delivery, which has no header rows and is known by the shape of its rows."""

from __future__ import annotations

from typing import Literal

from uncalc.readers.dates import read_dates
from uncalc.readers.log.codes import kind_of
from uncalc.readers.table import Table

Part = Literal["results", "samples", "batches"]

_TEST = "sys_sample_code lab_anl_method_name analysis_date fraction column_number test_type "
_HEADINGS: dict[Part, str] = {
    "results": _TEST + "lab_matrix_code analysis_location basis container_id dilution_factor prep_method "
    "prep_date leachate_method leachate_date lab_name_code qc_level lab_sample_id percent_moisture "
    "subsample_amount subsample_amount_unit analyst_name instrument_id comment preservative final_volume "
    "final_volume_unit cas_rn chemical_name result_value result_error_delta result_type_code "
    "reportable_result detect_flag lab_qualifiers validator_qualifiers interpreted_qualifiers validated_yn "
    "method_detection_limit reporting_detection_limit quantitation_limit result_unit detection_limit_unit "
    "tic_retention_time minimum_detectable_conc counting_error uncertainty critical_value validation_level "
    "result_comment qc_original_conc qc_spike_added qc_spike_measured qc_spike_recovery qc_dup_original_conc "
    "qc_dup_spike_added qc_dup_spike_measured qc_dup_spike_recovery qc_rpd qc_spike_lcl qc_spike_ucl "
    "qc_rpd_cl qc_spike_status qc_dup_spike_status qc_rpd_status lab_sdg",
    "samples": "data_provider sys_sample_code sample_name sample_matrix_code sample_type_code sample_source "
    "parent_sample_code sample_delivery_group sample_date",
    "batches": _TEST + "test_batch_type test_batch_id",
}
HEADINGS = {part: headings.split() for part, headings in _HEADINGS.items()}
FROM_SAMPLES = ("sample_name", "sample_matrix_code", "sample_type_code", "parent_sample_code", "sample_date")


def headerless_part(table: Table) -> Part | None:
    """Return which file of a delivery a table with no header is."""
    width = len(table.columns)

    def mostly(position: int, *expected: str) -> bool:
        return bool(table.columns[position].each(lambda text: text.lower() in expected).mean() > 0.5)

    if width == len(HEADINGS["results"]) and mostly(33, "y", "n") and mostly(32, "yes", "no", "y", "n"):
        return "results"
    if width == len(HEADINGS["batches"]) and mostly(6, "analysis", "prep", "leach"):
        return "batches" if not read_dates([table.columns[2][0]]).problems else None
    if width >= 7 and mostly(5, "field", "lab") and table.columns[4].each(kind_of).mean() > 0.5:
        return "samples"
    return None


def headed_part(headings: list[str]) -> Part | None:
    """Return the same for a delivery whose files do have headers.

    A joined file is no part: it stands alone.
    """
    found = {heading.lower().lstrip("#") for heading in headings}
    if "sys_sample_code" not in found or {"sample_type_code", "result_value"} <= found:
        return None
    marks: dict[str, Part] = {
        "result_value": "results",
        "sample_type_code": "samples",
        "test_batch_id": "batches",
    }
    return next((part for heading, part in marks.items() if heading in found), None)
