"""The quantiles of a two-sided interval, and the degrees of freedom that go into them."""

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats


def tail_shares(level: float) -> tuple[float, float]:
    """The shares of a distribution below the interval's lower and upper limit."""
    return (1 - level) / 2, (1 + level) / 2


def critical_value(level: float, dof: float | None = None) -> float:
    """The half-width in standard errors: Student's t with `dof`, or else the normal."""
    _, upper = tail_shares(level)
    return float(special.ndtri(upper) if dof is None else special.stdtrit(dof, upper))


def satterthwaite_dof(*terms: tuple[Floats | float, Floats | float]) -> Floats:
    """Satterthwaite's degrees of freedom for a sum of independently estimated variances.

    An estimate V with v degrees of freedom has the variance 2 V^2 / v. Equating that of the sum
    with the sum of those of its terms gives

        dof = (sum_i V[i])^2 / sum_i (V[i]^2 / v[i]).

    terms: each a pair (V, v) of numbers or arrays. The result has the shape that they broadcast to.
    """
    total = sum(np.asarray(variance) for variance, _ in terms)
    return np.asarray(total**2 / sum(np.square(variance) / dof for variance, dof in terms))
