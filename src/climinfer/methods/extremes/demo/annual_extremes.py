"""Annual temperature extremes whose location follows known multiples of two signals."""

from pathlib import Path

import numpy as np
from scipy import ndimage, special

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated, eruptions
from climinfer.core.seeds import generator
from climinfer.io import sphere
from climinfer.io.grids import Rectilinear, Space
from climinfer.methods.extremes.demo.layout import INDICES
from climinfer.methods.shared.demo_files import write_field
from climinfer.prepare.named_regions import WANG
from climinfer.prepare.overlap import box_fractions
from climinfer.prepare.region import land_fractions

ANT, NAT = 0.7, 1.2
"""The observed responses over the simulated ones."""
_YEARS = np.arange(1951, 2011)
_MARGINS = {
    "TXx": (306, 1.0, -0.25),
    "TNx": (294, 0.8, -0.25),
    "TXn": (268, -1.9, -0.2),
    "TNn": (255, -2.0, -0.15),
}
"""Location, scale and shape. A negative scale turns maxima into minima."""


def write(folder: Path, part: str) -> None:
    boxes, members = ([WANG["EAS"]], 20) if part == "extremes" else (list(WANG.values()), 50)
    south, _, west, _ = np.min(boxes, axis=0)
    _, north, _, east = np.max(boxes, axis=0)
    grid = Rectilinear.from_edges(np.arange(south, north + 1, 5.0), np.arange(west, east + 1, 5.0))
    inside = sum(box_fractions(Space(grid), *box) for box in boxes) * land_fractions(Space(grid))
    cells = np.flatnonzero(inside > 0.1)
    points = sphere.to_vectors(grid.lat[cells], grid.lon[cells])
    human = np.outer(((_YEARS - 1951) / 59) ** 2, 1.6 + np.abs(grid.lat[cells]) / 40)
    # Eruptions are spread over a decade here, which the signals' splines can follow.
    pulses, window = eruptions(_YEARS, {1963: 0.8, 1982: 0.7, 1991: 1}), np.hanning(9)
    volcanoes = ndimage.convolve1d(pulses, window / window.sum(), mode="constant")
    natural = -2.2 * volcanoes[:, None]
    for index in INDICES[part]:
        random, (location, scale, shape) = generator(0, part, index), _MARGINS[index]
        runs = {
            "observed": (ANT * human + NAT * natural, ()),
            "ALL": (human + natural, (members,)),
            "NAT": (natural, (members,)),
        }
        for name, (signal, count) in runs.items():
            normals = correlated(points, 0.15, (*count, len(_YEARS)), random)
            values: Floats = np.full((*normals.shape[:-1], grid.size), np.nan)
            values[..., cells] = (
                location + signal + scale * ((-special.log_ndtr(normals)) ** -shape - 1) / shape
            )
            if not count:
                values[random.random(values.shape) < 0.02] = np.nan
            write_field(folder / f"{index}_{name}.nc", (index, "K"), values, grid, 12 * _YEARS)
