"""What a dataset holds after preparation."""
