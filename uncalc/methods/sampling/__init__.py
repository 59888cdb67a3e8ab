"""Uncertainty from sampling, by the duplicate method."""

POSITION = 35
