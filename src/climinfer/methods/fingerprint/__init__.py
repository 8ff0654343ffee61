"""Optimal fingerprinting of the mean climate (Allen and Stott 2003; Ribes et al. 2013)."""
