"""Importing QC results, the log that they make, and what is drafted from it."""
