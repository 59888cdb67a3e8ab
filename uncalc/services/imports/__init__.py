"""Importing files into the QC log, and undoing an import."""
