"""Checks on an estimate: decisions, targets, back-tests, comparisons, the watch and control charts."""
