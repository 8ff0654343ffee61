"""Files that follow the CF data model: NetCDF, Zarr and GRIB."""
