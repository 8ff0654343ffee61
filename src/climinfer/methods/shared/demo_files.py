"""Writing synthetic NetCDF files and tables, each marked as such."""

import csv
from collections.abc import Iterable, Mapping, Sequence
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
    """Values as (step, cell) or (member, step, cell), for evenly spaced steps that start in
    `months`.

    `variable` is the name and the units.
    """
    rows = np.arange(grid.shape[0])[:: -1 if north_first else 1]
    turns = 360.0 * (grid.column_lon < 0) * (not signed_longitudes)
    columns = np.argsort(grid.column_lon + turns)
    days = [
        month_start(calendar, months + k) - day_number(calendar, 1850, 1)
        for k in (0, months[1] - months[0])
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
        dims = ("member", *axes)[3 - values.ndim :]
        chunks = (1, min(len(months), 120), *grid.shape)[3 - values.ndim :]
        field = file.createVariable(
            variable[0], "f4", dims, zlib=True, complevel=1, chunksizes=chunks, fill_value=1e20
        )
        field.units = variable[1]
        field[:] = np.ma.masked_invalid(
            values.reshape(*values.shape[:-1], *grid.shape)[..., rows, :][..., columns]
        )


def write_table(path: Path, columns: Mapping[str, Iterable[object]], units: str = "") -> None:
    with whole(path) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        file.write(
            "# SYNTHETIC data from climinfer\n# synthetic: true\n"
            + f"# units: {units}\n" * bool(units)
        )
        rows: Iterable[Sequence[object]] = zip(*columns.values(), strict=True)
        csv.writer(file, lineterminator="\n").writerows(
            [
                list(columns),
                *([f"{v:.6g}" if isinstance(v, float) else v for v in row] for row in rows),
            ]
        )
