"""Drafting estimates from the QC log, and keeping those drafts in step with it."""
