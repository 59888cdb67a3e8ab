"""Materials and their assigned values, held for looking up many results."""

import math

from uncalc.models.materials import AssignedValue, Material
from uncalc.quantities import units


class MaterialIndex:
    def __init__(self) -> None:
        self.by_key = {material.pk: material for material in Material.objects.all()}
        self._values: dict[int, dict[int | None, AssignedValue]] = {}

    def value(self, material: int, analyte: int | None) -> AssignedValue | None:
        """Return what is assigned to an analyte, or else to every analyte."""
        if material not in self._values:
            found = AssignedValue.objects.filter(material=material) if material in self.by_key else []
            self._values[material] = {value.analyte_id: value for value in found}
        return self._values[material].get(analyte) or self._values[material].get(None)

    def acceptance_limits(self, material: int, analyte: int | None, given_in: str) -> tuple[float, float]:
        """Return the limits of results in these units, or NaN. Those of recoveries come with the results."""
        value = self.value(material, analyte)
        if value is None or value.limits_are_recoveries:
            return math.nan, math.nan
        factor = units.factor(value.units or given_in, given_in, in_water=True) or math.nan
        low, high = (math.nan if limit is None else limit * factor for limit in (value.low, value.high))
        return low, high
