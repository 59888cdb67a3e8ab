"""CCIL's protocol: uncertainty as a function of concentration."""

POSITION = 20
OPTIONAL_MODULES = ("from_log",)
