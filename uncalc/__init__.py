"""Measurement uncertainty from a testing laboratory's routine QC data."""

__version__ = "0.1.0"
