"""Dates are written the ISO way, which no reader can take for another day."""
