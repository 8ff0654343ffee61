"""A thousand years under a strong and a weak forcing, and a proxy with a known share of the
response."""

from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import eruptions, red
from climinfer.core.seeds import generator
from climinfer.methods.shared.demo_files import write_field, write_table
from climinfer.prepare.regrid import regular_grid

AMPLITUDE = 1.5
"""The simulated response to either forcing over that in the proxy."""
_YEARS = np.arange(850, 1850)
_MEMBERS = {
    "millennium": {"volcanic": 5, "landuse": 5, "total": 8, "control": 1},
    "fetisova": {"volcanic": 1, "landuse": 1, "total": 5, "total-strong-sun": 3, "control": 3},
}
_ERUPTIONS = 45
_SOLAR_PERIOD = 83
"""In years."""
_MEAN_TEMPERATURE = 287
_INTERNAL_SD = 0.25
_INTERNAL_MEMORY = 0.3
_CELL_NOISE_SD = 0.2


def write(folder: Path, part: str) -> None:
    random = generator(1, part)
    grid = regular_grid((45, 90))
    responses = _responses(random)
    for name, members in _MEMBERS[part].items():
        white = random.standard_normal((members, len(_YEARS), 1))
        internal = _INTERNAL_SD * red(white, _INTERNAL_MEMORY, axis=1)
        cell_noise = random.normal(0, _CELL_NOISE_SD, (members, len(_YEARS), grid.size))
        values = _MEAN_TEMPERATURE + responses[name][:, None] + internal + cell_noise
        write_field(folder / f"{name}.nc", ("tas", "K"), values, grid, 12 * _YEARS)
    if part == "millennium":
        proxy = _proxy(responses["total"], random)
        write_table(folder / "proxy.csv", {"year": _YEARS, "anomaly": proxy}, "K")


def _responses(random: np.random.Generator) -> dict[str, Floats]:
    """The forced response of each simulation, in K, as (year,)."""
    eruption_years = random.choice(_YEARS, _ERUPTIONS, replace=False).tolist()
    peak_coolings = random.exponential(0.8, _ERUPTIONS)
    volcanic = -eruptions(_YEARS, dict(zip(eruption_years, peak_coolings, strict=True)))
    landuse = -0.03 * ((_YEARS - _YEARS[0]) / len(_YEARS)) ** 2
    sun = 0.1 * np.sin(2 * np.pi * _YEARS / _SOLAR_PERIOD)
    total = volcanic + landuse + sun
    return {
        "volcanic": volcanic,
        "landuse": landuse,
        "total": total,
        "total-strong-sun": total + sun,
        "control": np.zeros(len(_YEARS)),
    }


def _proxy(simulated_response: Floats, random: np.random.Generator) -> Floats:
    internal = _INTERNAL_SD * red(random.standard_normal(len(_YEARS)), _INTERNAL_MEMORY)
    climate = simulated_response / AMPLITUDE + internal
    # In decadal means, the noise has the variance 0.02 before 1350 and 0.005 from then on.
    noise_variance = np.where(_YEARS < 1350, 0.2, 0.05)
    return climate + random.normal(0, np.sqrt(noise_variance))
