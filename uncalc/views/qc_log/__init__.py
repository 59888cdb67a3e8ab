"""The QC log: its fields, control charts and results."""
