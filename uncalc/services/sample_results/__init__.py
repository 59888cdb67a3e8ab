"""Applying the estimates in force to samples' results."""
