"""Filling a worksheet from the QC log.

A method that the log can feed declares a module `from_log`, which defines DRAFTER.
"""
