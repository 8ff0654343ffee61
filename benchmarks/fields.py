"""Large synthetic files, laid out like CMIP6 output: single precision, shuffled and deflated."""

from pathlib import Path

import h5py
import netCDF4
import numpy as np

from climinfer.core.arrays import Floats

MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
DISTINCT_STEPS = 251
"""Later steps repeat the chunks of these, since compressing many GB would take minutes."""


def mid_months(years: int) -> Floats:
    lengths = np.tile(MONTH_DAYS, years)
    return lengths.cumsum() - lengths / 2


def mid_days(years: int) -> Floats:
    return np.arange(365 * years) + 0.5


def write_field(path: Path, days: Floats, resolution: float, seed: int = 0) -> None:
    """A global field of temperature with one chunk for each step."""
    lat = np.arange(-90 + resolution / 2, 90, resolution)
    lon = np.arange(resolution / 2, 360, resolution)
    axes = {
        "time": (days, "days since 1001-01-01"),
        "lat": (lat, "degrees_north"),
        "lon": (lon, "degrees_east"),
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w") as file:
        file.synthetic = "true"
        for name, (values, units) in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].units = units
        file["time"].calendar = "noleap"
        tas = file.createVariable(
            "tas", "f4", tuple(axes), zlib=True, complevel=1, chunksizes=(1, len(lat), len(lon))
        )
        tas.units = "K"
        mean = 250 + 50 * np.cos(np.radians(lat))[:, None]
        shape = DISTINCT_STEPS, len(lat), len(lon)
        tas[:DISTINCT_STEPS] = mean + 2 * np.random.default_rng(seed).standard_normal(shape, "f4")
    with h5py.File(path, "r+") as file:
        stored = file["tas"].id
        chunks = [stored.read_direct_chunk((step, 0, 0))[1] for step in range(DISTINCT_STEPS)]
        for step in range(DISTINCT_STEPS, len(days)):
            stored.write_direct_chunk((step, 0, 0), chunks[step % DISTINCT_STEPS])
