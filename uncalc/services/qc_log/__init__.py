"""The QC log as people use it: its overview, control charts, exclusions and tracing."""
