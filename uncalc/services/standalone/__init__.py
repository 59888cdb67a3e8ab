"""What the commands do with no database."""
