"""Repeating the methods on synthetic data with a known truth."""
