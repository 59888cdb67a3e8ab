"""People, their passwords and tokens, and the laboratory's settings."""
