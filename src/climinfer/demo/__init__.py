"""The synthetic archive of the demo."""
