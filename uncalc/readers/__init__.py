"""From the bytes of a file or a paste to typed columns."""
