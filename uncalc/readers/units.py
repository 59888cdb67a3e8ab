"""The former home of `uncalc.quantities.units`."""

from uncalc.quantities.units import RECOVERY, factor, is_unit, spelling

__all__ = ["RECOVERY", "factor", "is_unit", "spelling"]
