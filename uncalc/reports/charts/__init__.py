"""Vector charts. matplotlib is loaded only when one is drawn."""
