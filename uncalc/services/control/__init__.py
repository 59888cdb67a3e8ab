"""Statistical control of the log: its series, their limits, and the results beyond them."""
