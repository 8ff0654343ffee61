"""Writing synthetic NetCDF files and tables, each marked as such."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

import netCDF4
import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.files import whole
from climinfer.io.calendars import day_number, month_start
from climinfer.io.grids import Rectilinear


def write_field(
    path: Path,
    variable: tuple[str, str],
    values: Floats,
    grid: Rectilinear,
    months: Ints,
    calendar: str = "noleap",
    north_first: bool = False,
    signed_longitudes: bool = True,
    **attributes: str,
) -> None:
    """Write a CF file, laid out in one of the ways that real ones are.

    variable: the name and the units.
    values: (step, cell) or (member, step, cell).
    months: the first month of each of the evenly spaced steps, counted from January of year 0.
    """
    rows = np.arange(grid.shape[0])[:: -1 if north_first else 1]
    turns = np.where(grid.column_lon < 0, 0.0 if signed_longitudes else 360.0, 0.0)
    columns = np.argsort(grid.column_lon + turns)
    step_length = months[1] - months[0]
    days = [
        month_start(calendar, edge) - day_number(calendar, 1850, 1)
        for edge in (months, months + step_length)
    ]
    axes = {
        "time": (np.column_stack(days), "days since 1850-01-01"),
        "lat": (grid.lat_bounds[rows], "degrees_north"),
        "lon": ((grid.lon_bounds + turns[:, None])[columns], "degrees_east"),
    }
    with whole(path) as scratch, netCDF4.Dataset(scratch, "w") as file:
        file.setncatts(
            {"Conventions": "CF-1.7", "title": "SYNTHETIC data from climinfer", "synthetic": "true"}
            | attributes
        )
        file.createDimension("bnds", 2)
        for name, (bounds, units) in axes.items():
            file.createDimension(name, len(bounds))
            file.createVariable(f"{name}_bnds", "f8", (name, "bnds"))[:] = bounds
            coordinate = file.createVariable(name, "f8", (name,))
            coordinate.setncatts({"units": units, "bounds": f"{name}_bnds"})
            coordinate[:] = bounds.mean(axis=1)
        file["time"].calendar = calendar
        if values.ndim == 3:
            file.createDimension("member", len(values))
            names = [f"r{k + 1}i1p1f1" for k in range(len(values))]
            file.createVariable("member", str, ("member",))[:] = np.array(names, dtype=object)
        name, units = variable
        chunks = {"member": 1} if values.ndim == 3 else {}
        chunks |= {"time": min(len(months), 120), "lat": len(rows), "lon": len(columns)}
        field = file.createVariable(
            name,
            "f4",
            tuple(chunks),
            zlib=True,
            complevel=1,
            chunksizes=tuple(chunks.values()),
            fill_value=1e20,
        )
        field.units = units
        maps = values.reshape(*values.shape[:-1], *grid.shape)
        field[:] = np.ma.masked_invalid(maps[..., rows, :][..., columns])


def write_table(path: Path, columns: Mapping[str, Iterable[object]], units: str = "") -> None:
    with whole(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        file.write("# SYNTHETIC data from climinfer\n# synthetic: true\n")
        if units:
            file.write(f"# units: {units}\n")
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for row in zip(*columns.values(), strict=True):
            writer.writerow(f"{cell:.6g}" if isinstance(cell, float) else cell for cell in row)
