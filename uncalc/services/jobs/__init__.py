"""Long work, run in the background."""
