"""Writing the synthetic archive: sea temperatures that follow a known VARX process."""

from pathlib import Path

import netCDF4
import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.files import whole
from climinfer.core.seeds import generator
from climinfer.demo.layout import SOURCES, YEARS, Source
from climinfer.io.calendars import day_number, month_start
from climinfer.io.grids import Rectilinear, Space
from climinfer.prepare.region import land_fractions

_SEED = 0
_SPIN_UP = 240
_MONTHS = np.arange(12 * YEARS[0], 12 * YEARS[1] + 12)
_FIRST_LAG = np.array(
    [
        [0.80, 0.05, 0.00, 0.00],
        [0.00, 0.70, 0.10, 0.00],
        [0.05, -0.10, 0.65, 0.00],
        [0, 0, 0.10, 0.60],
    ]
)
_SECOND_LAG = -0.12 * np.eye(4)
_NOISE = np.array([0.14, 0.16, 0.14, 0.10])
_CYCLE = np.array([0.9, 0.7, -0.25, 0.1])
_PEAK_MONTH = np.array([5.5, 5.8, 5.0, 3.0])


def write_archive(folder: Path) -> None:
    for source in SOURCES:
        grid = Rectilinear.from_edges(
            np.arange(-10, 70.01, source.resolution[0]),
            np.arange(-100, 20.01, source.resolution[1]),
        )
        land = land_fractions(Space(grid)) > 0.95
        for member in range(1, source.members + 1):
            field = _field(source, grid, generator(_SEED, source.name, member))
            field[:, land] = np.nan
            for path, years in source.paths(member).items():
                steps = (years[0] * 12 <= _MONTHS) & (years[1] * 12 + 12 > _MONTHS)
                with whole(folder / path) as scratch, netCDF4.Dataset(scratch, "w") as file:
                    _write(file, source, member, grid, _MONTHS[steps], field[steps])


def _amplitudes(source: Source, random: np.random.Generator) -> Floats:
    months = np.arange(-_SPIN_UP, len(_MONTHS))[:, None] - source.cycle_delay
    angle = 2 * np.pi * (months - _PEAK_MONTH) / 12
    forcing = _CYCLE * (np.cos(angle) + 0.15 * np.cos(2 * angle))
    state = forcing + random.standard_normal(forcing.shape) * _NOISE * [
        source.noise_factor,
        1,
        1,
        1,
    ]
    for t in range(2, len(state)):
        state[t] += (
            source.persistence_factor * _FIRST_LAG @ state[t - 1] + _SECOND_LAG @ state[t - 2]
        )
    return state[_SPIN_UP:]


def _field(source: Source, grid: Rectilinear, random: np.random.Generator) -> Floats:
    x, y = np.radians((grid.lon + 42) * 1.6), np.radians((grid.lat - 28) * 2.2)
    large = np.array(
        [np.ones_like(x), np.sin(y), np.sin(x), 2 * np.sin(x) * np.sin(y) + np.cos(2 * y)]
    )
    small = np.array([np.cos(i * x + j) * np.cos(j * y + i) for i in (2, 3, 4) for j in (2, 3, 4)])
    elapsed = np.linspace(0, 1, len(_MONTHS))[:, None]
    mean = 28 - 30 * np.sin(np.radians(grid.lat)) ** 2 + source.bias + source.warming * elapsed**2
    weather = 0.04 * random.standard_normal((len(_MONTHS), len(small))) @ small
    celsius = mean + _amplitudes(source, random) @ large + weather
    return celsius + (273.15 if source.units == "K" else 0)


def _write(
    file: netCDF4.Dataset,
    source: Source,
    member: int,
    grid: Rectilinear,
    months: Ints,
    field: Floats,
) -> None:
    file.setncatts(
        {
            "Conventions": "CF-1.7",
            "title": "SYNTHETIC sea surface temperature from the climinfer demo",
            "synthetic": "true",
            "source_id": source.name,
            "variant_label": f"r{member}i1p1f1",
            "frequency": "mon",
        }
    )
    rows = np.arange(grid.shape[0])[:: -1 if source.north_first else 1]
    turns = 0 * grid.column_lon if source.signed_longitudes else 360.0 * (grid.column_lon < 0)
    columns = np.argsort(grid.column_lon + turns)
    days = [
        month_start(source.calendar, months + k) - day_number(source.calendar, 1850, 1)
        for k in (0, 1)
    ]
    axes = {
        "time": (np.column_stack(days), "days since 1850-01-01"),
        "lat": (grid.lat_bounds[rows], "degrees_north"),
        "lon": ((grid.lon_bounds + turns[:, None])[columns], "degrees_east"),
    }
    file.createDimension("bnds", 2)
    for name, (bounds, units) in axes.items():
        file.createDimension(name, len(bounds))
        file.createVariable(f"{name}_bnds", "f8", (name, "bnds"))[:] = bounds
        coordinate = file.createVariable(name, "f8", (name,))
        coordinate.setncatts({"units": units, "bounds": f"{name}_bnds"})
        coordinate[:] = bounds.mean(axis=1)
    file["time"].calendar = source.calendar
    tos = file.createVariable("tos", "f4", tuple(axes), zlib=True, complevel=1, fill_value=1e20)
    tos.setncatts({"standard_name": "sea_surface_temperature", "units": source.units})
    tos[:] = np.ma.masked_invalid(field.reshape(-1, *grid.shape)[:, rows][:, :, columns])
