"""Colony counts."""

POSITION = 40
