"""Samples' results, to which estimates are to be applied."""

from uncalc.readers.samples.sample import Sample, Stated
from uncalc.readers.samples.table import SampleTable, read_pasted_samples, read_samples

__all__ = ["Sample", "SampleTable", "Stated", "read_pasted_samples", "read_samples"]
