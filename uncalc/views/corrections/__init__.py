"""Corrections to the log that come from files: settling them, and reading files again."""
