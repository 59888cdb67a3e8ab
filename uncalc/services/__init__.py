"""Every use case. Pages, the API and commands change nothing except through these."""
