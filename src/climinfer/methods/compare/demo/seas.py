"""Sea temperatures that follow a known VARX process."""

from itertools import product
from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.seeds import generator
from climinfer.io.grids import Rectilinear, Space
from climinfer.methods.compare.demo.layout import SEAS, Sea
from climinfer.methods.shared.demo_files import write_field
from climinfer.prepare.region import land_fractions

_SPIN_UP = 240
_LAND = 0.95
"""A cell with more than this share of land has no value."""

# The process of the amplitudes of four large patterns, of which the first is uniform.
_FIRST_LAG = np.array(
    [
        [0.80, 0.05, 0.00, 0.00],
        [0.00, 0.70, 0.10, 0.00],
        [0.05, -0.10, 0.65, 0.00],
        [0.00, 0.00, 0.10, 0.60],
    ]
)
_SECOND_LAG = -0.12 * np.eye(4)
_NOISE = np.array([0.14, 0.16, 0.14, 0.10])
_CYCLE = np.array([0.9, 0.7, -0.25, 0.1])
_PEAK_MONTH = np.array([5.5, 5.8, 5.0, 3.0])


def write(folder: Path, part: str) -> None:
    """The files of one part of the demo, which is a key of `SEAS`."""
    for source in SEAS[part]:
        for member in range(1, source.members + 1):
            _write_member(folder, source, member)


def _write_member(folder: Path, source: Sea, member: int) -> None:
    lat_step, lon_step = source.resolution
    grid = Rectilinear.from_edges(np.arange(-10, 70.01, lat_step), np.arange(-100, 20.01, lon_step))
    first_year, last_year = source.years
    months = np.arange(12 * first_year, 12 * (last_year + 1))
    years = months // 12
    field = _temperatures(source, grid, len(months), generator(0, source.name, member))
    field[:, land_fractions(Space(grid)) > _LAND] = np.nan
    for path, (start, end) in source.paths(member).items():
        in_file = (start <= years) & (years <= end)
        write_field(
            folder / path,
            ("tos", source.units),
            field[in_file],
            grid,
            months[in_file],
            calendar=source.calendar,
            north_first=source.north_first,
            signed_longitudes=source.signed_longitudes,
            source_id=source.name,
        )


def _temperatures(
    source: Sea, grid: Rectilinear, month_count: int, random: np.random.Generator
) -> Floats:
    """As (month, cell): a mean that warms, four large patterns, and white noise in small ones."""
    # Angles from the middle of the North Atlantic, which reach about 1 radian at its edges.
    x = np.radians((grid.lon + 42) * 1.6)
    y = np.radians((grid.lat - 28) * 2.2)
    large_patterns = np.array(
        [np.ones_like(x), np.sin(y), np.sin(x), 2 * np.sin(x) * np.sin(y) + np.cos(2 * y)]
    )
    small_patterns = np.array(
        [np.cos(i * x + j) * np.cos(j * y + i) for i, j in product((2, 3, 4), repeat=2)]
    )
    climatology = 28 - 30 * np.sin(np.radians(grid.lat)) ** 2
    elapsed_share = np.linspace(0, 1, month_count)[:, None]
    mean = climatology + source.bias + source.warming * elapsed_share**2
    weather = 0.04 * random.standard_normal((month_count, len(small_patterns))) @ small_patterns
    celsius = mean + _amplitudes(source, month_count, random) @ large_patterns + weather
    return celsius + 273.15 if source.units == "K" else celsius


def _amplitudes(source: Sea, month_count: int, random: np.random.Generator) -> Floats:
    """Those of the large patterns, as (month, pattern), from the VARX process

        y[t] = A1 y[t-1] + A2 y[t-2] + cycle (cos(w[t]) + 0.15 cos(2 w[t])) + noise,

    where w[t] = 2 pi (t - delay - peak month) / 12.
    """
    months = np.arange(-_SPIN_UP, month_count)[:, None] - source.cycle_delay
    angle = 2 * np.pi * (months - _PEAK_MONTH) / 12
    forcing = _CYCLE * (np.cos(angle) + 0.15 * np.cos(2 * angle))
    noise_factors = [source.noise_factor, 1, 1, 1]
    amplitudes = forcing + random.standard_normal(forcing.shape) * _NOISE * noise_factors
    first_lag = source.persistence_factor * _FIRST_LAG
    for t in range(2, len(amplitudes)):
        amplitudes[t] += first_lag @ amplitudes[t - 1] + _SECOND_LAG @ amplitudes[t - 2]
    return amplitudes[_SPIN_UP:]
