"""Layouts: from a file's cells, in whatever shape, to one result a row."""
