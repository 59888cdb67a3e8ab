"""The laboratory's whole scope: the annual review, and each field of testing."""
