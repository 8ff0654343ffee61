"""What one diagnostic's misfit says: its likelihoods, and the test of its consistency.

The symbols are those of Lewis (2013):

    r2  the sum of the squared whitened differences between model and observations (equation A2)
    k   the number of EOFs kept, `modes`
    v   the degrees of freedom of the estimated noise covariance, `dof`
    m   the number of parameters
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats, Ints

_LEAST_EXCESS = 1e-3
"""Keeps the logarithm of r2 - min r2 finite at the best fit."""
_CONSISTENT_SHARES = np.array([0.05, 0.95])


def log_likelihood(r2: Floats, modes: int, dof: float) -> Floats:
    """One diagnostic's factor in equation 3 of Lewis (2013), as a logarithm, up to a constant.

    At the true parameters r2 follows k F(k, v) (equation A1), whose density is proportional to
    r2^(k/2 - 1) (1 + r2/v)^(-(k + v)/2). The first factor is the volume of the shell of whitened
    differences that have this r2. Dividing by it leaves the density of the differences themselves:

        likelihood = (1 + r2/v)^(-(k + v)/2)

    For k = 1 this is Student's t. r2 and the result: (point,).
    """
    return -(modes + dof) / 2 * np.log1p(r2 / dof)


def forest_log_likelihood(
    r2: Floats, modes: int, dof: float, parameters: int, *, volume_corrected: bool
) -> Floats:
    """The log-likelihood of Forest et al. (2006), as Lewis (2013) gives it in appendix A.

    The excess x = r2 - min r2 is taken to follow m F(m, v) (equation A4), so that

        likelihood = x^(m/2 - 1) (1 + x/v)^(-(m + v)/2)

    The correction for volume (section 4a) drops the first factor. A diagnostic with one EOF has
    Student's t in either case. r2 and the result: (point,).
    """
    if modes == 1:
        return log_likelihood(r2, modes, dof)
    excess = np.maximum(r2 - r2.min(), _LEAST_EXCESS)
    corrected = log_likelihood(excess, parameters, dof)
    if volume_corrected:
        return corrected
    return corrected + (parameters / 2 - 1) * np.log(excess)


class ConsistentRanges(NamedTuple):
    """The 5 and 95% points of the least r2, each as (..., end) with the lower end first."""

    under_f: Floats
    under_chi_square: Floats


def consistent_ranges(free_modes: Ints, dof: float) -> ConsistentRanges:
    """Where the least r2 lies if the model can fit and the controls vary like the observations.

        min r2 ~ (k - m) F(k - m, v),    or chi-square(k - m) if the covariance is taken as known

    This is the test of Allen and Tett (1999), as in section 3b of Lewis (2013).

    free_modes: k - m, in any shape. The ranges are missing where it is not above 0.
    """
    free = np.where(free_modes > 0, free_modes, np.nan)[..., None]
    return ConsistentRanges(
        under_f=free * special.fdtri(free, dof, _CONSISTENT_SHARES),
        # chdtri takes the share above the point.
        under_chi_square=special.chdtri(free, 1 - _CONSISTENT_SHARES),
    )
