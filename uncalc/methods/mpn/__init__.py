"""The most probable number."""

POSITION = 50
