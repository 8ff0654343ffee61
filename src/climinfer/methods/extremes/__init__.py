"""Detection and attribution in annual extremes (Wang et al. 2020)."""
