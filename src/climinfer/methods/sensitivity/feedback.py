"""From the feedback to the sensitivity, over the record and in equilibrium."""

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.methods.sensitivity.grid import density_quantiles
from climinfer.methods.sensitivity.settings import Normal

_SLICES = 500
"""A distribution is represented by the middles of so many slices of equal probability."""


def sensitivity_quantiles(doubling: float, feedbacks: Floats, shares: list[float]) -> Floats:
    """The quantiles of sensitivity = doubling / feedback.

    The sensitivity falls as the feedback rises, so its quantile at a share p comes from the
    feedback's at 1 - p. A feedback of 0 or less never restores the balance, and gives infinity.

    feedbacks: equally likely values in W m-2 K-1, in any shape. The result is (share,), in K.
    """
    quantiles = np.quantile(feedbacks, 1 - np.array(shares))
    return np.where(quantiles > 0, doubling / quantiles, np.inf)


def equilibrium_quantiles(
    ecs: Floats, density: Floats, doubling: float, shift: Normal, shares: list[float]
) -> Floats:
    """The sensitivity once the feedback has weakened by `shift`. This is climinfer's addition.

        equilibrium sensitivity = doubling / (doubling / ecs - shift)

    The record's `ecs` and the shift are independent, so every slice of the one is paired with
    every slice of the other.

    ecs, density: the marginal posterior of `ecs`, as (node,). The result is (share,), in K.
    """
    middles = (np.arange(_SLICES) + 0.5) / _SLICES
    feedbacks = doubling / density_quantiles(ecs, density, middles)
    shifts = shift.mean + shift.sd * special.ndtri(middles)
    return sensitivity_quantiles(doubling, np.subtract.outer(feedbacks, shifts), shares)
