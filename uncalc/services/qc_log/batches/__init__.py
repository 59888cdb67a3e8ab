"""Entering a batch by hand: the grid that a test method starts with, its checking and saving."""
