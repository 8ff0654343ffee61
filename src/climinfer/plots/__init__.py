"""The look of the figures, and the charts and maps that several methods draw."""
