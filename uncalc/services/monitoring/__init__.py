"""Testing estimates against QC results: back-tests, and the watch on those in force."""
