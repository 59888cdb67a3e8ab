"""Bottom-up budgets."""

POSITION = 70
