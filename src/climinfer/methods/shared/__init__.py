"""What several methods need. It is no method itself."""
