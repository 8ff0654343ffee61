"""A warming planet: the built-in energy balance model with known parameters, plus weather."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.noise import correlated, eruptions, red
from climinfer.core.seeds import generator
from climinfer.io import sphere
from climinfer.methods.sensitivity.energy_balance import OUTPUTS, Planet, responses
from climinfer.methods.shared.demo_files import write_field, write_table
from climinfer.prepare.regrid import regular_grid

ECS = 3.0
SQRT_KV = 1.0
AEROSOL = -1.0
ANT, NAT = 0.8, 1.0
"""The observed responses over those of the ensembles."""

# The planet's other settings are the defaults of the built-in model.
_PLANET = Planet(feedback=3.93 / ECS, diffusivity=SQRT_KV**2, mixed_layer=70, exchange=1.5)
_AEROSOL_RATIO = 2.5
_AEROSOL_YEAR = 2009.5
"""The middle of the default `aerosol_period`."""

_YEARS = np.arange(1850, 2020)
_CONTROL_YEARS = np.arange(1, 4801)
_FIRST_HEAT_YEAR = 1955
_MEMBERS = 10
_CONTROL_DRIFT = 1e-4
"""In K per year."""
_ERUPTIONS = {1883: 2.5, 1902: 1.2, 1912: 1, 1963: 1.5, 1982: 1.4, 1991: 2.6}
"""The peak of each one's cooling, in W m-2."""


class _Forcings(NamedTuple):
    """Each is (year,), in W m-2."""

    gases: Floats
    aerosols: Floats
    volcanoes: Floats


def write(folder: Path, part: str) -> None:
    random = generator(2, part)
    gases, aerosols, volcanoes = _forcings()
    columns = {"year": _YEARS, "total": gases + aerosols + volcanoes, "aerosol": aerosols}
    write_table(folder / "forcing.csv", columns, "W m-2")

    # The responses are (year, output), once the forced hemispheres are added up.
    step = _PLANET.step_response(len(_YEARS))
    aerosol_by_hemisphere = np.array([_AEROSOL_RATIO, 1]) * 2 / (1 + _AEROSOL_RATIO)
    human = responses(step, gases).sum(axis=-1) + responses(step, aerosols) @ aerosol_by_hemisphere
    natural = responses(step, volcanoes).sum(axis=-1)
    _write_temperatures(folder, human, natural, random)
    _write_heat(folder, (human + natural)[:, OUTPUTS.index("heat")], random)


def _forcings() -> _Forcings:
    """Gases that rise exponentially to 3.6 W m-2, and aerosols along a logistic curve."""
    elapsed = _YEARS - _YEARS[0]
    half_risen, rise_years = 1958, 12
    logistic_divisor = 1 + np.exp((half_risen - _YEARS) / rise_years)
    divisor_in_aerosol_year = 1 + np.exp((half_risen - _AEROSOL_YEAR) / rise_years)
    return _Forcings(
        gases=3.6 * np.expm1(elapsed / 55) / np.expm1(elapsed[-1] / 55),
        aerosols=AEROSOL / logistic_divisor * divisor_in_aerosol_year,
        volcanoes=-eruptions(_YEARS, _ERUPTIONS),
    )


def _write_temperatures(
    folder: Path, human: Floats, natural: Floats, random: np.random.Generator
) -> None:
    """Observations, two ensembles and a control. Each cell warms as its hemisphere does."""
    grid = regular_grid((30, 60))
    output_of_cell = np.where(grid.lat > 0, OUTPUTS.index("nh"), OUTPUTS.index("sh"))
    climate = 300 - 40 * np.sin(np.radians(grid.lat)) ** 2
    places = sphere.to_vectors(grid.lat, grid.lon)

    def unforced(*shape: int) -> Floats:
        """The climate with its weather, as (..., year, cell)."""
        white = correlated(places, reach=0.7, shape=shape, random=random)
        return climate + 0.15 * red(white, memory=0.5, axis=-2)

    observed = (human + natural)[:, output_of_cell] + unforced(len(_YEARS))
    observed[np.ix_(_YEARS < 1950, grid.lat < -60)] = np.nan  # The far south was observed late.
    for name, response in {"ALL": human / ANT + natural / NAT, "NAT": natural / NAT}.items():
        members = response[:, output_of_cell] + unforced(_MEMBERS, len(_YEARS))
        write_field(folder / f"{name}.nc", ("tas", "K"), members, grid, 12 * _YEARS)
    write_field(folder / "observed.nc", ("tas", "K"), observed, grid, 12 * _YEARS)
    control = unforced(len(_CONTROL_YEARS)) + _CONTROL_DRIFT * _CONTROL_YEARS[:, None]
    write_field(folder / "control.nc", ("tas", "K"), control, grid, 12 * _CONTROL_YEARS)


def _write_heat(folder: Path, forced_heat: Floats, random: np.random.Generator) -> None:
    """The ocean's observed heat and its control, from the (year,) heat without noise."""
    noise = 1.5 * red(random.standard_normal(len(_CONTROL_YEARS) + len(_YEARS)), memory=0.9)
    control, observed_noise = np.split(noise, [len(_CONTROL_YEARS)])
    heat = forced_heat + observed_noise
    measured = _YEARS >= _FIRST_HEAT_YEAR
    write_table(folder / "heat.csv", {"year": _YEARS[measured], "heat": heat[measured]}, "1e22 J")
    write_table(folder / "heat-control.csv", {"year": _CONTROL_YEARS, "heat": control}, "1e22 J")
