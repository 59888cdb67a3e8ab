"""The mathematics: a module or package per method, and the statistics and rounding they share."""
