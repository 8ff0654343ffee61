"""Speed and memory beside independent programs, on synthetic data."""
