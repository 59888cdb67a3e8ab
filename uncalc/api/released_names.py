"""The schemas' names in the OpenAPI description, where a release published another than the class has now.

Programs generate their clients' types from these, so they never change.
"""

import json
import re
from typing import Any

RELEASED_NAMES = {
    "ErrorOut": "Error",
    "ErrorsOut": "Refusal",
    "AppliedSampleOut": "Outcome",
    "AppliedSamplesOut": "Outcomes",
    "ImportOut": "Receipt",
    "RemarkOut": "Remark",
    "FieldOut": "FieldOfTesting",
    "FieldsOut": "Fields",
    "EstimatesOut": "Estimates",
    "EstimateOut": "Summary",
    "EstimateDetailOut": "Detail",
    "documents.SingleBatch": "documents.Batch",
    "documents.ReferenceComparison": "documents.Comparison",
    "documents.ControlSample": "documents.Control",
    "documents.PrecisionLevel": "documents.Level",
    "documents.CurvePoint": "documents.Point",
    "documents.PooledComponent": "documents.Pooled",
    "documents.QCResultIn": "documents.QCResult",
    "documents.QCResultsIn": "documents.QCResults",
    "documents.RangeData": "documents.RangeEvidence",
    "documents.PatternResult": "documents.Reading",
    "documents.ReplicatedTest": "documents.Replicated",
    "documents.PatternReview": "documents.Review",
    "documents.PatternCount": "documents.Tally",
    "documents.ToxicityTerm": "documents.Weighed",
    "documents.BudgetLine": "documents.uncalc__metrology__budget__documents__BudgetLine",
    "documents.BudgetSource": "documents.uncalc__metrology__budget__documents__Source",
    "documents.CcilDuplicates": "documents.uncalc__metrology__ccil__documents__Duplicates",
    "documents.CcilBias": "documents.uncalc__metrology__ccil__documents__Trueness",
    "documents.CountComponent": "documents.uncalc__metrology__microbiology__documents__Component",
    "documents.CountRange": "documents.uncalc__metrology__microbiology__documents__RangeEstimate",
    "documents.NestedBudgetLine": "documents.uncalc__metrology__nested__documents__BudgetLine",
    "documents.NestedComponent": "documents.uncalc__metrology__nested__documents__Component",
    "documents.NordtestDuplicates": "documents.uncalc__metrology__nordtest__documents__Duplicates",
    "documents.NordtestRange": "documents.uncalc__metrology__nordtest__documents__RangeEstimate",
    "documents.NordtestBias": "documents.uncalc__metrology__nordtest__documents__Trueness",
    "documents.VariabilitySource": "documents.uncalc__metrology__statement__Source",
}


def with_released_names(description: dict[str, Any]) -> dict[str, Any]:
    """Return the description with these schemas, their titles and every reference to them renamed."""
    text = re.sub(
        r"(?<=#/components/schemas/)[\w.]+",
        lambda name: RELEASED_NAMES.get(name[0], name[0]),
        json.dumps(description),
    )
    renamed: dict[str, Any] = json.loads(text)
    schemas = renamed["components"]["schemas"]
    for name, released in RELEASED_NAMES.items():
        schemas[released] = {**schemas.pop(name), "title": re.split(r"\.|__", released)[-1]}
    return renamed
