"""How well the GEV fits at each site."""

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.extremes import gev

POOR_FIT = 1.04
"""The 1% point of the Anderson-Darling statistic for a fitted Gumbel law; a fitted shape lowers
it."""


def gumbel_residuals(residuals: Floats, sites: Floats) -> Floats:
    return gev.reduced(residuals / np.exp(sites[:, 1:2]), sites[:, 2:])


def anderson_darling(gumbel: Floats) -> Floats:
    statistics = []
    for values in gumbel:
        log_cdf = -np.exp(-np.sort(values[~np.isnan(values)]))
        odd = 2 * np.arange(len(log_cdf)) + 1
        statistics.append(-len(odd) - odd @ (log_cdf + np.log(-np.expm1(log_cdf[::-1]))) / len(odd))
    return np.array(statistics)


def coarseness(observed: Floats, sites: Floats) -> Floats:
    """Where values are tied, the least step between them over the GEV scale; elsewhere 0."""
    steps = np.diff(np.sort(observed, axis=1), axis=1)
    tied = (steps == 0).sum(axis=1) > 0.2 * (~np.isnan(steps)).sum(axis=1)
    return tied * np.where(steps > 0, steps, np.inf).min(axis=1) / np.exp(sites[:, 1])
