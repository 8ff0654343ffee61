"""A made-up model in closed form, with the three parameters of Lewis (2013)."""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats

TRUTH = {"ecs": 2.8, "sqrt_kv": 1.5, "aerosol": -0.6}
"""The parameters of the synthetic observations."""
NOISE_SD = 0.06
NOISE_REACH = 1.5
"""The distance between the places of two entries over which their correlation falls by e."""

_AEROSOL_BY_BAND = np.array([0.2, 0.6, 1.4, 1.8])
"""Each zonal band's aerosol forcing over the global mean."""
BANDS = len(_AEROSOL_BY_BAND)
_DOUBLING = 3.7


class Warming(NamedTuple):
    """The model's two diagnostics."""

    surface: Floats
    """(run, entry): by decade, and within that by zonal band."""
    ocean: Floats
    """(run, 1)"""


def analytic_warming(parameters: Floats, decades: int) -> Warming:
    """An energy balance without memory, in each of four zonal bands.

        uptake  = 0.45 sqrt_kv (1.3 - band / 3)
        surface = (3 time^2 + aerosol band sqrt(time)) / (3.7 / ecs + uptake)
        ocean   = half the mean over bands of uptake * surface, in the last decade

    Time runs from 0.2 to 1 over the decades, and `band` is the band's relative aerosol forcing.

    parameters: (run, parameter), in the order of TRUTH.
    """
    ecs, sqrt_kv, aerosol = parameters.T[..., None, None]
    time = np.linspace(0.2, 1, decades)[:, None]
    uptake = 0.45 * sqrt_kv * (1.3 - _AEROSOL_BY_BAND / 3)
    forcing = 3 * time**2 + aerosol * _AEROSOL_BY_BAND * time**0.5
    surface = forcing / (_DOUBLING / ecs + uptake)  # (run, decade, band)
    last_flux = (uptake * surface)[:, -1]
    return Warming(
        surface=surface.reshape(len(parameters), -1),
        ocean=0.5 * last_flux.mean(axis=1, keepdims=True),
    )


def noise_places(decades: int) -> dict[str, Floats]:
    """Where each diagnostic's entries lie, as (entry, coordinate), to correlate their noise.

    Decades are 1 apart, and bands 1/2.
    """
    decade_and_band = np.argwhere(np.ones((decades, BANDS)))
    return {"surface": decade_and_band / [1.0, 2.0], "ocean": np.zeros((1, 1))}
