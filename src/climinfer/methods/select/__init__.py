"""A few runs that span an ensemble (Mendlik 2016, chapters 9 and 10)."""
