"""Two hemispheres, each a mixed layer over a diffusive ocean, solved exactly by their modes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from climinfer.core.arrays import Floats
from climinfer.prepare.diagnostic import HEAT_PER_WATT_YEAR

OUTPUTS = ("global", "nh", "sh", "heat", "heat_700", "heat_2000")
YEAR_SECONDS = 365.25 * 86400
WATER = 4.1e6 / YEAR_SECONDS
"""The heat capacity of sea water in W year m-3 K-1."""
_DEPTH, _LAYERS = 4000, 36


@dataclass(frozen=True)
class Planet:
    feedback: float
    """In W m-2 K-1."""
    diffusivity: float
    """In cm2 s-1."""
    mixed_layer: float
    exchange: float
    ocean: tuple[float, float] = (0.61, 0.81)
    """The share of each hemisphere. Land has no heat capacity, and the temperature of the sea."""

    @cached_property
    def _modes(self) -> tuple[Floats, Floats, Floats]:
        """Their rates, their gain from each hemisphere's forcing, and their share in each
        output."""
        below = np.geomspace(1, 400, _LAYERS)
        thickness = np.r_[self.mixed_layer, below / below.sum() * _DEPTH]
        # The mixed layer has its temperature right down to its base.
        apart = np.r_[thickness[1] / 2, (thickness[1:-1] + thickness[2:]) / 2]
        steps = np.diff(np.eye(len(thickness)), axis=0)
        column = steps.T * (WATER * self.diffusivity * 1e-4 * YEAR_SECONDS / apart) @ steps
        losses = linalg.block_diag(*(share * column for share in self.ocean))
        surfaces = [0, len(thickness)]
        losses[np.ix_(surfaces, surfaces)] += self.feedback * np.eye(2) + self.exchange * np.array(
            [[1, -1], [-1, 1]]
        )
        capacities = WATER * np.outer(self.ocean, thickness).ravel()
        rates, vectors = np.linalg.eigh(losses / np.sqrt(np.outer(capacities, capacities)))
        shapes = vectors / np.sqrt(capacities)[:, None]
        tops = thickness.cumsum() - thickness
        above = [
            np.tile(((depth - tops) / thickness).clip(0, 1), 2) for depth in (np.inf, 700, 2000)
        ]
        heat = np.array(above) * capacities @ shapes * HEAT_PER_WATT_YEAR / 2
        return (
            rates,
            shapes[surfaces],
            np.vstack([shapes[surfaces].mean(axis=0), shapes[surfaces], heat]),
        )

    def step_response(self, years: int) -> Floats:
        """Annual means after 1 W m-2 is switched on over one hemisphere, as (year, output,
        hemisphere)."""
        rates, gains, outputs = self._modes
        rates = np.maximum(rates, 1e-9)
        remaining = np.exp(-np.outer(np.arange(years), rates)) * -np.expm1(-rates) / rates
        return np.inner((1 - remaining) / rates, outputs[:, None] * gains)

    def transient_response(self, doubling: float) -> float:
        """The global warming after 70 years in which the forcing rises evenly to `doubling`."""
        return float(self.step_response(70)[:, 0].sum() * doubling / 70)


def responses(step: Floats, forcing: Floats) -> Floats:
    """From `step_response` and the forcing of each year, in the same shape."""
    jumps = linalg.toeplitz(np.diff(forcing, prepend=0), np.zeros(len(forcing)))
    return np.tensordot(jumps, step, 1)
