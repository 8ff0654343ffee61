"""What the methods' calibration trials have in common."""
