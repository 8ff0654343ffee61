"""Reading text tables. Start at `reader.py`."""
