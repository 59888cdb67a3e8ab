"""Toxicity tests."""

POSITION = 60
