"""Projected changes of an ensemble (Mendlik 2016, chapters 6 and 7)."""
