"""For the methods that work in concentrations, and so need every figure in one unit."""

from collections import Counter
from functools import cached_property

import numpy as np

from uncalc.quantities import units
from uncalc.readers.log.codes import OF_OWN_MATRIX
from uncalc.readers.log.fields import FieldResults
from uncalc.readers.table import Floats, Indices
from uncalc.worksheets.from_log.drafter import SelectedSeries, cells, kind_name, positions


class ConvertedResults:
    """A field's results in its samples' usual units. Those that cannot be converted are left out."""

    def __init__(self, field: FieldResults) -> None:
        self.field, self.results = field, field.results
        self.remarks: list[str] = []

    @cached_property
    def units(self) -> str:
        own = [kind for kind in self.field.series if kind in OF_OWN_MATRIX]
        for kinds in (own, self.field.series):
            found = Counter(text for kind in kinds for text in self._units_of(self.field.series[kind]))
            if usual := [text for text, _ in found.most_common() if text not in ("", units.RECOVERY)]:
                return usual[0]
        return ""

    @property
    def settings(self) -> dict[str, str]:
        return {"units": self.units} if self.units else {}

    def _units_of(self, at: Indices) -> list[str]:
        return [self.results.units.texts[code] for code in self.results.units.codes[at].tolist()]

    def factors(self, at: Indices) -> Floats:
        return np.array([units.factor(text, self.units) for text in self._units_of(at)], float)

    def used(self, at: Indices) -> int:
        return sum(not self.results.left_out[each] for each in at.tolist())

    def _convertible(self, kind: str, at: Indices) -> Indices:
        fits = np.isfinite(self.factors(at)) | self.results.non_detect[at]
        if others := self.used(at[~fits]):
            self.remarks.append(
                f"{kind_name(kind)}: {others} left out, being in other units than {self.units}."
            )
        return at[fits]

    def one_material(self, *kinds: str) -> tuple[SelectedSeries, float] | None:
        """Return the results at the true value that has most, and that value.

        Other levels are other materials.
        """
        best: tuple[int, str, Indices, float] | None = None
        for kind in kinds:
            at = self._convertible(
                kind, positions(self.field, kind, self.results.recovery, self.results.reference)
            )
            levels = np.array([float(f"{v:.6g}") for v in self.results.reference[at] * self.factors(at)])
            counted = Counter(
                v
                for v, each in zip(levels.tolist(), at, strict=True)
                if v > 0 and not self.results.left_out[each]
            )
            for level, count in counted.most_common(1):
                if best is None or count > best[0]:
                    best = count, kind, at[levels == level], level
        if best is None:
            return None
        count, kind, at, level = best
        if (every := len(self.field.series[kind])) > count:
            self.remarks.append(
                f"{kind_name(kind)}: the {count} of {every} with a true value of {level:g} were taken."
            )
        return SelectedSeries("results", at, [cells(self.recovered(at) * self.factors(at))]), level

    def recovered(self, at: Indices) -> Floats:
        return self.results.reference[at] * self.results.recovery[at] / 100

    def blanks(self) -> SelectedSeries:
        at = positions(self.field, "blank")
        at = self._convertible(
            "blank", at[np.isfinite(self.results.result[at]) | self.results.non_detect[at]]
        )
        texts = cells(self.results.result[at] * self.factors(at))
        return SelectedSeries("results", at, [["ND" if text == "nan" else text for text in texts]])

    def duplicates(self) -> SelectedSeries:
        first, second = self.results.parent, self.results.result
        at = self._convertible("lab_duplicate", positions(self.field, "lab_duplicate", first, second))
        return SelectedSeries(
            "pairs", at, [cells(figure[at] * self.factors(at)) for figure in (first, second)]
        )
