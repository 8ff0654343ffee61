"""Annual temperature extremes whose location follows known multiples of two signals."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from climinfer.core.arrays import Floats, Ints
from climinfer.core.noise import correlated, eruptions
from climinfer.core.seeds import generator
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear, Space
from climinfer.methods.extremes.demo.layout import INDICES, file_name
from climinfer.methods.shared.demo_files import write_field
from climinfer.prepare.named_regions import WANG, Box
from climinfer.prepare.overlap import box_fractions
from climinfer.prepare.region import land_fractions


class _Margin(NamedTuple):
    """A GEV in kelvin. A negative scale turns maxima into minima."""

    location: float
    scale: float
    shape: float


class _Land(NamedTuple):
    """A grid, and the numbers of its cells that get values."""

    grid: Rectilinear
    cells: Ints


ANT, NAT = 0.7, 1.2
"""The observed responses over the simulated ones."""
_YEARS = np.arange(1951, 2011)
_MARGINS = {
    "TXx": _Margin(location=306, scale=1.0, shape=-0.25),
    "TNx": _Margin(location=294, scale=0.8, shape=-0.25),
    "TXn": _Margin(location=268, scale=-1.9, shape=-0.2),
    "TNn": _Margin(location=255, scale=-2.0, shape=-0.15),
}
_CELL_DEGREES = 5.0
_LEAST_LAND = 0.1
"""The share of a cell that must be land within the regions."""
_REACH = 0.15
"""The range of the weather's correlation, in radii of the Earth."""
_MISSING = 0.02
"""The share of the observations that is missing."""


def write(folder: Path, part: str) -> None:
    """The demo has East Asia and 20 members. The paper's stand-ins have its 13 regions and 50."""
    if part == "extremes":
        land, members = _land_within([WANG["EAS"]]), 20
    else:
        land, members = _land_within(list(WANG.values())), 50
    human = _human_signal(land.grid.lat[land.cells])
    natural = _natural_signal()
    for index in INDICES[part]:
        random = generator(0, part, index)
        margin = _MARGINS[index]
        observed = _extremes(land, margin, ANT * human + NAT * natural, random)
        observed[random.random(observed.shape) < _MISSING] = np.nan
        sources = {
            "observed": observed,
            "ALL": _extremes(land, margin, human + natural, random, members),
            "NAT": _extremes(land, margin, natural, random, members),
        }
        for source, values in sources.items():
            path = folder / file_name(index, source)
            write_field(path, (index, "K"), values, land.grid, 12 * _YEARS)


def _land_within(boxes: list[Box]) -> _Land:
    south, _, west, _ = np.min(boxes, axis=0)
    _, north, _, east = np.max(boxes, axis=0)
    grid = Rectilinear.from_edges(
        np.arange(south, north + 1, _CELL_DEGREES), np.arange(west, east + 1, _CELL_DEGREES)
    )
    space = Space(grid)
    shares = sum(box_fractions(space, *box) for box in boxes) * land_fractions(space)
    return _Land(grid, np.flatnonzero(shares > _LEAST_LAND))


def _human_signal(latitudes: Floats) -> Floats:
    """Warming that grows with the square of time, and towards the poles; (year, cell), in K."""
    elapsed = (_YEARS - _YEARS[0]) / (_YEARS[-1] - _YEARS[0])
    final_warming = 1.6 + np.abs(latitudes) / 40
    return np.outer(elapsed**2, final_warming)


def _natural_signal() -> Floats:
    """Cooling by Agung, El Chichon and Pinatubo, alike in all cells; (year, 1), in K."""
    pulses = eruptions(_YEARS, {1963: 0.8, 1982: 0.7, 1991: 1})
    # Eruptions are spread over a decade here, which the signals' splines can follow.
    window = np.hanning(9)
    spread_pulses = ndimage.convolve1d(pulses, window / window.sum(), mode="constant")
    return -2.2 * spread_pulses[:, None]


def _extremes(
    land: _Land,
    margin: _Margin,
    signal: Floats,
    random: np.random.Generator,
    members: int | None = None,
) -> Floats:
    """location + signal + scale ((-log p)^-shape - 1) / shape, with p from a Gaussian copula.

    The result is (year, cell) over the whole grid, or (member, year, cell) with `members`.
    """
    grid, cells = land
    points = sphere.to_vectors(grid.lat[cells], grid.lon[cells])
    field_counts = (len(_YEARS),) if members is None else (members, len(_YEARS))
    minus_log_p = -special.log_ndtr(correlated(points, _REACH, field_counts, random))
    weather = margin.scale * (minus_log_p**-margin.shape - 1) / margin.shape
    values = np.full((*field_counts, grid.size), np.nan)
    values[..., cells] = margin.location + signal + weather
    return values
