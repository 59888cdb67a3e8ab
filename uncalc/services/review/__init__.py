"""Submitting, approving and issuing estimates, and searching the history."""
