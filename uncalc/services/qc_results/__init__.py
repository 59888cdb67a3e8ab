"""Reading stored QC results, by field of testing."""
