"""The laboratory's scope: the annual review, and each field's settings."""
