"""A warming planet: the built-in energy balance model with known parameters, plus weather."""

from pathlib import Path

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated, eruptions, red
from climinfer.core.seeds import generator
from climinfer.io import sphere
from climinfer.methods.sensitivity.energy_balance import OUTPUTS, Planet, responses
from climinfer.methods.shared.demo_files import write_field, write_table
from climinfer.prepare.regrid import regular_grid

ECS, SQRT_KV, AEROSOL = 3.0, 1.0, -1.0
ANT, NAT = 0.8, 1.0
"""The observed responses over those of the ensembles."""
_YEARS = np.arange(1850, 2020)


def write(folder: Path, part: str) -> None:
    random, grid = generator(2, part), regular_grid((30, 60))
    gases = 3.6 * np.expm1((_YEARS - 1850) / 55) / np.expm1(169 / 55)
    aerosols = AEROSOL / (1 + np.exp((1958 - _YEARS) / 12)) * (1 + np.exp((1958 - 2009.5) / 12))
    volcanoes = -eruptions(_YEARS, {1883: 2.5, 1902: 1.2, 1912: 1, 1963: 1.5, 1982: 1.4, 1991: 2.6})
    forcing = {"year": _YEARS, "total": gases + aerosols + volcanoes, "aerosol": aerosols}
    write_table(folder / "forcing.csv", forcing, "W m-2")

    step = Planet(3.93 / ECS, SQRT_KV**2, 70, 1.5).step_response(len(_YEARS))
    human = responses(step, gases).sum(axis=-1) + responses(step, aerosols) @ (
        np.array([2.5, 1]) * 2 / 3.5
    )
    natural = responses(step, volcanoes).sum(axis=-1)
    hemisphere = np.where(grid.lat > 0, OUTPUTS.index("nh"), OUTPUTS.index("sh"))
    climate = 300 - 40 * np.sin(np.radians(grid.lat)) ** 2

    def weather(*shape: int) -> Floats:
        return climate + 0.15 * red(
            correlated(sphere.to_vectors(grid.lat, grid.lon), 0.7, shape, random), 0.5, -2
        )

    observed = (human + natural)[:, hemisphere] + weather(len(_YEARS))
    observed[np.ix_(_YEARS < 1950, grid.lat < -60)] = np.nan
    simulated = {"ALL": human / ANT + natural / NAT, "NAT": natural / NAT}
    fields = {
        name: own[:, hemisphere] + weather(10, len(_YEARS)) for name, own in simulated.items()
    }
    for name, values in (fields | {"observed": observed}).items():
        write_field(folder / f"{name}.nc", ("tas", "K"), values, grid, 12 * _YEARS)
    years = np.arange(1, 4801)
    write_field(
        folder / "control.nc",
        ("tas", "K"),
        weather(len(years)) + 1e-4 * years[:, None],
        grid,
        12 * years,
    )

    noise = 1.5 * red(random.standard_normal(len(years) + len(_YEARS)), 0.9)
    heat = (human + natural)[:, OUTPUTS.index("heat")] + noise[len(years) :]
    write_table(folder / "heat.csv", {"year": _YEARS[105:], "heat": heat[105:]}, "1e22 J")
    write_table(folder / "heat-control.csv", {"year": years, "heat": noise[: len(years)]}, "1e22 J")
