"""Synthetic files with a known truth, for the demo and in place of the paper's data."""
