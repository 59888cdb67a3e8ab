"""Reproducibility and bias (Nordtest)."""

POSITION = 30
OPTIONAL_MODULES = ("from_log",)

MIN_RESULTS = 8
"""Of a control sample, and for the bias (CALA 6.1.1 and 6.2)."""
