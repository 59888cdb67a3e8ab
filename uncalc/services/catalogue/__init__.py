"""Analytes, matrices, technologies and fields of testing, found or created by name."""
