"""Reading NetCDF files."""
