"""Measurement uncertainty from a testing laboratory's routine QC data."""

from typing import Any

from uncalc.errors import InputError

__all__ = ["InputError", "evaluate"]
__version__ = "0.2.0"


def evaluate(document: dict[str, Any]) -> dict[str, Any]:
    """Return the output document for an input document, as `uncalc evaluate` prints it.

    It needs no Django set-up and no database. Raises InputError, which names the path of each problem.
    """
    from uncalc.metrology import evaluation

    return evaluation.evaluate(document).output_document()
