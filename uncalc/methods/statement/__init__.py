"""A statement for a test that gets no estimate."""

POSITION = 80
