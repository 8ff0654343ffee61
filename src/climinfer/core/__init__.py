"""What every layer needs: errors, limits, settings types, seeds and safe writing."""
