"""`uncertainty` on synthetic data with a known truth, for a `calibration` analysis to repeat."""
