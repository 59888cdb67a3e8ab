"""Reviewing estimates, and the records that approval makes."""
