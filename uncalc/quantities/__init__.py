"""Figures with their meaning: units, qualifier, prefix and dilution. Any layer may import this package."""

from uncalc.quantities.quantity import Quantity, QuantityError

__all__ = ["Quantity", "QuantityError"]
