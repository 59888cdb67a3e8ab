"""Applying the estimates in force to a table of results."""
