"""How well the GEV fits at each site. These checks are climinfer's addition."""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.scaling import ScalingFit

POOR_FIT = 1.04
"""The 1% point of the Anderson-Darling statistic for a fitted Gumbel law; a fitted shape lowers
it."""
_MANY_TIES = 0.2
"""The share of ties among a site's sorted values above which they count as rounded."""
_COARSE_STEP = 0.5
"""In units of the GEV scale."""


class GoodnessOfFit(NamedTuple):
    """The checks of one fit at all its sites."""

    gumbel_residuals: Floats
    """(site, year). They follow the standard Gumbel law if the model is right."""
    anderson_darling: Floats
    """(site,)"""
    coarse: Bools
    """(site,), true where the values are rounded to steps of over half the scale."""

    @property
    def poor(self) -> Bools:
        return self.anderson_darling > POOR_FIT


def goodness_of_fit(observed: Floats, signals: Floats, fit: ScalingFit) -> GoodnessOfFit:
    """observed: (site, year). signals: (site, year, signal)."""
    standardised = fit.residuals(observed, signals) / fit.scales[:, None]
    gumbel_residuals = gev.to_gumbel(standardised, fit.shapes[:, None])
    return GoodnessOfFit(
        gumbel_residuals=gumbel_residuals,
        anderson_darling=np.array([_anderson_darling(series) for series in gumbel_residuals]),
        coarse=_rounding_steps(observed) / fit.scales > _COARSE_STEP,
    )


def _anderson_darling(gumbel: Floats) -> float:
    """The statistic of one (year,) series, which may have gaps, against the standard Gumbel law.

    With F[1] <= ... <= F[n] the probabilities of its values,

        A^2 = -n - sum_i (2 i - 1) (log F[i] + log(1 - F[n + 1 - i])) / n.
    """
    log_cdf = -np.exp(-np.sort(gumbel[~np.isnan(gumbel)]))
    log_survival_reversed = np.log(-np.expm1(log_cdf[::-1]))
    n = len(log_cdf)
    i = np.arange(1, n + 1)
    return -n - (2 * i - 1) @ (log_cdf + log_survival_reversed) / n


def _rounding_steps(observed: Floats) -> Floats:
    """At sites with many tied values, the least step between two values; elsewhere 0."""
    steps = np.diff(np.sort(observed, axis=1), axis=1)
    many_ties = (steps == 0).sum(axis=1) > _MANY_TIES * (~np.isnan(steps)).sum(axis=1)
    least_steps = np.where(steps > 0, steps, np.inf).min(axis=1)
    return np.where(many_ties, least_steps, 0)
