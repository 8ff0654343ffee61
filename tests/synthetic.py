"""Small synthetic files and runs for the tests."""

from pathlib import Path

import cftime
import netCDF4
import numpy as np
import xarray as xr

from climinfer.io import sphere
from climinfer.io.cf.curvilinear import rotated_geometry
from climinfer.io.dataset import open_dataset
from climinfer.io.grids import Components, Curvilinear, Space
from climinfer.io.run import Computed, Run
from climinfer.io.settings import Dataset
from climinfer.io.timeaxis import Stamps, TimeAxis

LAT = np.array([-60.0, -20, 20, 60])
LON = np.array([30.0, 90, 150, 210, 270, 330])


def write_netcdf(path, variables, attrs=None, format="NETCDF4"):
    """`variables` maps names to (dims, values[, attrs]); numbers are stored as they are."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.setncatts(attrs or {})
        for name, (dims, values, *rest) in variables.items():
            values, own = np.asarray(values), dict(*rest)
            for dim, size in zip(dims.split(), values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            kind = str if values.dtype.kind == "U" else values.dtype
            fill = own.pop("_FillValue", None)
            variable = file.createVariable(name, kind, dims.split(), fill_value=fill)
            variable.set_auto_maskandscale(False)
            variable.setncatts(own)
            variable[...] = values.astype(object) if kind is str else values
    return path


def month_stamps(year, count, calendar="standard", origin="1850-01-01", day=15):
    dates = [
        cftime.datetime(year + k // 12, k % 12 + 1, day, calendar=calendar) for k in range(count)
    ]
    units = f"days since {origin}"
    days = np.asarray(cftime.date2num(dates, units, calendar), dtype=float)
    return ("time", days, {"units": units, "calendar": calendar})


def field(steps=24, seed=0):
    return 280 + np.random.default_rng(seed).normal(size=(steps, len(LAT), len(LON)))


def write_field(path, values, year=2000, **changes):
    """A clean monthly file on the small grid; `changes` replace or add variables."""
    variables = {
        "time": month_stamps(year, len(values)),
        "lat": ("lat", LAT, {"units": "degrees_north"}),
        "lon": ("lon", LON, {"units": "degrees_east"}),
        "tas": ("time lat lon", values, {"units": "K"}),
    }
    return write_netcdf(path, {k: v for k, v in (variables | changes).items() if v is not None})


def read(files, **settings):
    files = [str(file) for file in files] if isinstance(files, list) else str(files)
    return open_dataset("data", Dataset(files=files, **settings))


def read_one(files, **settings):
    (run,) = read(files, **settings)
    return run


def monthly_run(values, grid=None, year=2000, month=1, calendar="standard", **labels):
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    grid = grid or Components(tuple("abcdefgh"[: values.shape[1]]))
    time = TimeAxis.monthly(12 * year + month - 1 + np.arange(len(values)), calendar)
    labels = {"dataset": "data", "units": "K"} | labels
    return Run(time=time, space=Space(grid), values=Computed.of(values), **labels)


def daily_run(values, year=2001, calendar="noleap", stride=1, **labels):
    start = cftime.datetime(year, 1, 1, calendar=calendar).toordinal()
    time = Stamps(calendar, start + np.arange(len(values)) * float(stride)).axis(("day", stride))
    values = np.asarray(values, dtype=float).reshape(len(values), 1)
    return Run("data", time, Space(Components(("a",))), Computed.of(values), **labels)


def rotated_grid(rlat, rlon, pole=(39.25, -162.0)):
    centres, corners = rotated_geometry(np.asarray(rlat, float), np.asarray(rlon, float), *pole)
    centres, corners = centres.reshape(-1, 3), corners.reshape(-1, 4, 3)
    return Curvilinear(
        *sphere.to_angles(centres), *sphere.to_angles(corners), (len(rlat), len(rlon))
    )


def varx_values(steps, seed, components=3, noise=1.0, persistence=0.5, phase=0.0, first_month=0):
    """A VARX(1) process with one annual harmonic."""
    months = np.arange(first_month - 60, first_month + steps)[:, None]
    values = 2 * np.cos(np.pi / 6 * (months - phase) + np.arange(components))
    values += noise * np.random.default_rng(seed).normal(size=values.shape)
    for t in range(1, len(values)):
        values[t] += persistence * values[t - 1] + 0.1 * np.roll(values[t - 1], 1)
    return values[60:] + 15


def yearly(values, first=1951, dims=("site",), units="K", **coords):
    """An array for the Python calls, with the years first and then `dims`."""
    values = np.asarray(values, dtype=float)
    dims = ("year", *dims[: values.ndim - 1])
    labels = {
        dim: [f"{dim[0]}{k}" for k in range(size)]
        for dim, size in zip(dims, values.shape, strict=True)
    }
    labels |= {"year": first + np.arange(len(values))} | coords
    return xr.DataArray(values, labels, dims, "tas", {"units": units, "long_name": "anomaly"})


def slopes(function, point, step=1e-6):
    """Central differences, along a new first axis."""
    moves = step * np.eye(len(point))
    return np.array([(function(point + m) - function(point - m)) / (2 * step) for m in moves])


def warned(result, *parts):
    return any(all(part in warning for part in parts) for warning in result.warnings)
