"""Filling a worksheet from the QC log.

A method that the log can feed has a module of its name here, which defines DRAFTER.
"""
