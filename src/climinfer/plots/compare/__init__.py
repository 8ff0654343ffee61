"""The figures of `compare`."""
