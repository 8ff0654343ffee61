"""Climate sensitivity and other parameters from optimal fingerprints (Lewis 2013)."""
