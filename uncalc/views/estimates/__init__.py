"""An estimate's three pages, and what they load."""
