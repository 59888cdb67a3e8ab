"""Reproducibility and bias (Nordtest)."""

POSITION = 30
OPTIONAL_MODULES = ("from_log",)
