"""The expected change and the sources of its spread (Mendlik 2016, chapters 12 to 15)."""
