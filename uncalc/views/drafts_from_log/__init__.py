"""Drafting from the QC log, and comparing the methods that it can feed."""
