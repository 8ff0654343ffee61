"""Two hemispheres, each a mixed layer over a diffusive ocean, solved exactly by their modes.

This model is climinfer's addition, in place of the MIT model of Lewis (2013). Per square metre of
hemisphere h, the temperatures of the mixed layer (0) and of the layers i below it follow

    a c z[0] dT[0]/dt = F - feedback T[0] - exchange (T[0] - T[0] of the other hemisphere) - a q[0]
    a c z[i] dT[i]/dt = a (q[i-1] - q[i])
    q[i] = c diffusivity (T[i] - T[i+1]) / d[i],    and 0 at the sea floor

where F is the hemisphere's forcing, a its share of ocean, c the heat capacity of water, z a layer's
thickness and d the distance over which heat diffuses to the next. For all layers together this is

    C dT/dt = -L T + F

with C diagonal and L symmetric. If C^(-1/2) L C^(-1/2) = U diag(rate) U', the columns of
S = C^(-1/2) U are modes: T = S y, and each amplitude obeys dy/dt = -rate y + S'F by itself.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg

from climinfer.core.arrays import Floats
from climinfer.prepare.heat import HEAT_PER_WATT_YEAR

OUTPUTS = ("global", "nh", "sh", "heat", "heat_700", "heat_2000")
"""Surface temperatures in K, then the ocean's heat in 1e22 J."""
NORTH, SOUTH = 0, 1
"""The order along an axis of hemispheres."""
YEAR_SECONDS = 365.25 * 86400
WATER = 4.1e6 / YEAR_SECONDS
"""The heat capacity of sea water in W year m-3 K-1."""

_HEAT_DEPTHS = (np.inf, 700, 2000)
"""The metres down to which each output of heat reaches."""
_DEEP_OCEAN_METRES = 4000
_DEEP_LAYERS = 36
_THICKEST_OVER_THINNEST = 400
"""Layers thicken with depth, since the temperature bends most just below the mixed layer."""
_M2_PER_CM2 = 1e-4
_SLOWEST_RATE = 1e-9
"""Per year. Without diffusion the deep layers have a rate of 0, which cannot be divided by."""
_RAMP_YEARS = 70
"""CO2 that rises by 1% a year doubles in this time."""


class _Modes(NamedTuple):
    rates: Floats
    """(mode,): how fast each decays, per year."""
    gains: Floats
    """(hemisphere, mode): how strongly each hemisphere's forcing drives it."""
    outputs: Floats
    """(output, mode): what a unit of its amplitude adds to each of OUTPUTS."""


@dataclass(frozen=True)
class Planet:
    """The model at one setting of its parameters."""

    feedback: float
    """In W m-2 K-1."""
    diffusivity: float
    """In cm2 s-1."""
    mixed_layer: float
    """Its depth in metres."""
    exchange: float
    """Between the hemispheres, in W m-2 K-1."""
    ocean: tuple[float, float] = (0.61, 0.81)
    """Its share of the north and south. Land has no heat capacity, and the sea's temperature."""

    def step_response(self, years: int) -> Floats:
        """Annual means after 1 W m-2 is switched on over one hemisphere.

        A mode's amplitude is then gain (1 - exp(-rate t)) / rate, and the mean of exp(-rate t)
        over the year from t = n is exp(-rate n) (1 - exp(-rate)) / rate.

        The result is (year, output, forced hemisphere).
        """
        modes = self._modes
        rates = np.maximum(modes.rates, _SLOWEST_RATE)
        mean_decay = np.exp(-np.outer(np.arange(years), rates)) * -np.expm1(-rates) / rates
        return np.inner((1 - mean_decay) / rates, modes.outputs[:, None] * modes.gains)

    def transient_response(self, doubling: float) -> float:
        """The global warming after 70 years in which the forcing rises evenly to `doubling`.

        Each year adds a step of doubling / 70 over both hemispheres, and their responses add up.
        """
        global_warming = self.step_response(_RAMP_YEARS)[:, OUTPUTS.index("global")]
        return float(global_warming.sum() * doubling / _RAMP_YEARS)

    @cached_property
    def _modes(self) -> _Modes:
        """Here a "cell" is one layer of one hemisphere: the north's from the top, then the
        south's."""
        thickness = self._layer_thicknesses()
        surfaces = [0, len(thickness)]
        capacities = WATER * np.outer(self.ocean, thickness).ravel()
        losses = self._losses(thickness, surfaces)
        rates, vectors = np.linalg.eigh(losses / np.sqrt(np.outer(capacities, capacities)))
        shapes = vectors / np.sqrt(capacities)[:, None]  # S, as (cell, mode)

        at_surface = shapes[surfaces]
        counted = np.array([_cell_shares_above(depth, thickness) for depth in _HEAT_DEPTHS])
        # Each hemisphere is half of the Earth.
        heat = (counted * capacities) @ shapes * HEAT_PER_WATT_YEAR / 2
        outputs = np.vstack([at_surface.mean(axis=0), at_surface, heat])
        return _Modes(rates=rates, gains=at_surface, outputs=outputs)

    def _layer_thicknesses(self) -> Floats:
        """In metres, as (layer,), with the mixed layer first."""
        deep = np.geomspace(1, _THICKEST_OVER_THINNEST, _DEEP_LAYERS)
        return np.r_[self.mixed_layer, deep / deep.sum() * _DEEP_OCEAN_METRES]

    def _losses(self, thickness: Floats, surfaces: list[int]) -> Floats:
        """L in W m-2 K-1, as (cell, cell). `surfaces` are the cells of the two mixed layers."""
        deep = thickness[1:]
        # From middle to middle, but the mixed layer has its temperature right down to its base.
        distances = np.r_[deep[0] / 2, (deep[:-1] + deep[1:]) / 2]
        conductances = WATER * self.diffusivity * _M2_PER_CM2 * YEAR_SECONDS / distances
        differencing = np.diff(np.eye(len(thickness)), axis=0)  # (boundary, layer)
        diffusion = (differencing.T * conductances) @ differencing
        losses = linalg.block_diag(*(share * diffusion for share in self.ocean))

        to_space = self.feedback * np.eye(2)
        across_equator = self.exchange * np.array([[1, -1], [-1, 1]])
        losses[np.ix_(surfaces, surfaces)] += to_space + across_equator
        return losses


def _cell_shares_above(depth: float, thickness: Floats) -> Floats:
    """How much of each layer lies above a depth, for both hemispheres, as (cell,)."""
    tops = thickness.cumsum() - thickness
    return np.tile(((depth - tops) / thickness).clip(0, 1), 2)


def responses(step_response: Floats, forcing: Floats) -> Floats:
    """The response of a planet at rest to a forcing, as the sum of those to its yearly jumps.

        response[t] = sum over s <= t of (forcing[s] - forcing[s-1]) step_response[t - s]

    step_response and the result: (year, ...). forcing: (year,) in W m-2, and 0 before its start.
    """
    jumps = linalg.toeplitz(np.diff(forcing, prepend=0), np.zeros(len(forcing)))
    return np.tensordot(jumps, step_response, 1)
