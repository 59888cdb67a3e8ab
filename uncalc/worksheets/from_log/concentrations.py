"""A field's results in one unit."""

from functools import cached_property

import numpy as np

from uncalc.quantities import units
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.log.matrices import OWN_MATRIX_KINDS
from uncalc.readers.table import Floats, Indices

# Calibration checks are read at the instrument, often in units that are not the samples'.
AT_THE_INSTRUMENT = ("ICS", "ICV")
_MAX_UNITS_LENGTH = 60


class ConvertedResults:
    """The usual units of a field's samples, and each result's factor to them."""

    def __init__(self, field: FieldResults) -> None:
        self.field, self.results = field, field.results

    @cached_property
    def units(self) -> str:
        """The commonest among the field's own matrix or, failing that, among all that serve it."""
        held = [*self.field.series.items(), *self.field.unassigned.items()]
        own = [at for kind, at in held if kind in OWN_MATRIX_KINDS]
        prepared = [at for kind, at in held if kind not in AT_THE_INSTRUMENT]
        for series in (own, prepared, [at for _, at in held]):
            if series and (found := self._commonest(np.concatenate(series))):
                return found
        return ""

    def _commonest(self, at: Indices) -> str:
        written = self.results.units
        if self._recovery_codes.any():
            at = at[~self._is_recovery(at)]
        counts = np.bincount(written.codes[at])
        found = [(-counts[code], written.texts[code]) for code in np.flatnonzero(counts).tolist()]
        return min((each for each in found if 0 < len(each[1]) <= _MAX_UNITS_LENGTH), default=(0, ""))[1]

    @cached_property
    def _recovery_codes(self) -> np.typing.NDArray[np.bool]:
        return np.array([text in ("%", units.RECOVERY) for text in self.results.units.texts], bool)

    def _is_recovery(self, at: Indices) -> np.typing.NDArray[np.bool]:
        """Return which results are themselves recoveries. Others in % are contents, as of fat."""
        results = self.results
        stated = np.array([text == units.RECOVERY for text in results.units.texts], bool)
        codes = results.units.codes[at]
        itself = (results.result[at] == results.recovery[at]) | np.isnan(results.result[at])
        return np.asarray(stated[codes] | (self._recovery_codes[codes] & itself))

    @cached_property
    def _factors(self) -> Floats:
        texts = self.results.units.texts
        return np.array(
            [1.0 if text == self.units else units.factor(text, self.units) for text in texts], float
        )

    def factors(self, at: Indices) -> Floats:
        """Return what to multiply each result by, or NaN where it cannot be converted."""
        return self._factors[self.results.units.codes[at]]
