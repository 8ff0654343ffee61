"""Sea temperatures that follow a known VARX process."""

from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.seeds import generator
from climinfer.io.grids import Rectilinear, Space
from climinfer.methods.compare.demo.layout import SEAS, Sea
from climinfer.methods.shared.demo_files import write_field
from climinfer.prepare.region import land_fractions

_SPIN_UP = 240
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


def write(folder: Path, part: str) -> None:
    for source in SEAS[part]:
        grid = Rectilinear.from_edges(
            np.arange(-10, 70.01, source.resolution[0]),
            np.arange(-100, 20.01, source.resolution[1]),
        )
        months = np.arange(12 * source.years[0], 12 * source.years[1] + 12)
        for member in range(1, source.members + 1):
            field = _field(source, grid, len(months), generator(0, source.name, member))
            field[:, land_fractions(Space(grid)) > 0.95] = np.nan
            for path, years in source.paths(member).items():
                steps = (years[0] * 12 <= months) & (years[1] * 12 + 12 > months)
                layout = source.calendar, source.north_first, source.signed_longitudes
                write_field(
                    folder / path,
                    ("tos", source.units),
                    field[steps],
                    grid,
                    months[steps],
                    *layout,
                    source_id=source.name,
                )


def _amplitudes(source: Sea, count: int, random: np.random.Generator) -> Floats:
    months = np.arange(-_SPIN_UP, count)[:, None] - source.cycle_delay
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


def _field(source: Sea, grid: Rectilinear, count: int, random: np.random.Generator) -> Floats:
    x, y = np.radians((grid.lon + 42) * 1.6), np.radians((grid.lat - 28) * 2.2)
    large = np.array(
        [np.ones_like(x), np.sin(y), np.sin(x), 2 * np.sin(x) * np.sin(y) + np.cos(2 * y)]
    )
    small = np.array([np.cos(i * x + j) * np.cos(j * y + i) for i in (2, 3, 4) for j in (2, 3, 4)])
    elapsed = np.linspace(0, 1, count)[:, None]
    mean = 28 - 30 * np.sin(np.radians(grid.lat)) ** 2 + source.bias + source.warming * elapsed**2
    weather = 0.04 * random.standard_normal((count, len(small))) @ small
    celsius = mean + _amplitudes(source, count, random) @ large + weather
    return celsius + (273.15 if source.units == "K" else 0)
