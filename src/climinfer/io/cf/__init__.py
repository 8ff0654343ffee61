"""Files that follow the CF data model: NetCDF, Zarr and GRIB.

"CF 8.1" and the like cite sections of the CF Metadata Conventions. Start at `reader.py`.
"""
