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
        if "%" in written.texts:
            # A log stored by 0.1.0 has % for recoveries as well as for contents.
            at = at[
                (written.codes[at] != written.texts.index("%"))
                | (self.results.result[at] != self.results.recovery[at])
            ]
        counts = np.bincount(written.codes[at]).tolist()
        found = [(-count, text) for count, text in zip(counts, written.texts, strict=False) if count]
        usable = (
            each for each in found if 0 < len(each[1]) <= _MAX_UNITS_LENGTH and each[1] != units.RECOVERY
        )
        return min(usable, default=(0, ""))[1]

    @cached_property
    def _factors(self) -> Floats:
        texts = self.results.units.texts
        return np.array(
            [1.0 if text == self.units else units.factor(text, self.units) for text in texts], float
        )

    def factors(self, at: Indices) -> Floats:
        """Return what to multiply each result by, or NaN where it cannot be converted."""
        return self._factors[self.results.units.codes[at]]
