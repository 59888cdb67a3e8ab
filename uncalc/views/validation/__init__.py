"""The validation of the software."""
