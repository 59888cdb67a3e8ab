"""JSON over HTTP, for a LIMS."""
