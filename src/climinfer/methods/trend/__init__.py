"""The mean trend of an unbalanced ensemble (Mendlik 2016, section 7.3)."""
