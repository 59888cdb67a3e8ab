"""Which matrices are clean, and whether a result is per mass or per volume."""

from __future__ import annotations

import re

from uncalc.names import name_key
from uncalc.quantities import units
from uncalc.readers.log import codes

NOT_STATED = "Not stated"
NATURAL_MATERIALS = ("reference_material", "proficiency")
OWN_MATRIX_KINDS = (*codes.OF_OWN_MATRIX, *NATURAL_MATERIALS)
"""These serve only the matrix that they are of."""
PREPARED_KINDS = ("LCS", "blank", "low_spike")
"""These go through a sample's preparation, which differs between solids and liquids."""

_CLEAN = {name_key(matrix) for matrix in codes.CLEAN_MATRICES}
_SOLID = re.compile(r"(?i)soil|sediment|solid|sand\b|tissue|^s[qoe]$")
_LIQUID = re.compile(r"(?i)water|aqueous|liquid|^w[qgsw]$")


def is_clean(matrix: str) -> bool:
    return name_key(matrix) in _CLEAN


def is_unstated(matrix: str) -> bool:
    return matrix in ("", NOT_STATED)


def measured_per(result_units: str, matrix: str) -> str:
    """Return `mass`, `volume` or nothing. Where the result is a recovery, the matrix's name may tell."""
    return state_of(matrix) if result_units == units.RECOVERY else units.per(result_units)


def state_of(matrix: str) -> str:
    """Return `mass` for a matrix that is named as a solid, `volume` for a liquid, or else nothing."""
    solid, liquid = bool(_SOLID.search(matrix)), bool(_LIQUID.search(matrix))
    return "" if solid == liquid else "mass" if solid else "volume"
