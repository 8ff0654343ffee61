"""The variance that the observed weather gives to a weighted sum of the sites' scores.

The weights are split into their leading pattern, `u[site] v[year]`, and a rest. The pattern sums
the sites into one series, in which local noise averages out and a slow mode that all sites share
stands out; that series gets the model of `slow_noise`. The rest is mostly the noise of estimated
signals, for which one pooled AR(1) coefficient will do.
"""

from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.shared.slow_noise import variance_of_sum
from climinfer.methods.shared.variance import Variance, summed

_MOST_MEMORY = 0.8


def weather_variance(
    weights: Floats, scores: Floats, fitted: Floats, members: Sequence[Floats]
) -> Variance:
    """The variance of `nansum(weights * scores)`.

    weights, scores: (site, year); the scores are missing at gaps.
    fitted: (site, year, term), the directions that a fit has taken out of the scores.
    members: the scores of each ensemble as (site, year, member), which may share the slow mode.
    """
    valid, scores = ~np.isnan(scores), np.nan_to_num(scores)
    course = np.linalg.eigh(weights.T @ weights)[1][:, -1]
    pattern = weights @ course

    # The series varies less in years with fewer sites, so each year is scaled by its own spread.
    spread = np.sqrt(np.mean(((pattern[:, None] * valid).T @ scores) ** 2, axis=1))
    years = np.flatnonzero(spread > 1e-6 * spread.max())
    leading = variance_of_sum(
        (course * spread)[years],
        (pattern @ scores)[years] / spread[years],
        np.tensordot(pattern, fitted, 1)[years] / spread[years, None],
        years,
        [_projected(ensemble[:, years], pattern) for ensemble in members],
    )
    rest = (weights - np.outer(pattern, course)) * valid
    if np.sum(rest**2) < 1e-12 * np.sum(weights**2):
        return leading
    return summed([leading, variance_under_ar1(rest, scores, fitted.shape[2])])


def _projected(scores: Floats, pattern: Floats) -> Floats:
    """The pattern's series as (member, year), for the members that have nearly all the years."""
    complete = np.mean(scores != 0, axis=(0, 1)) > 0.8
    return np.tensordot(pattern if len(scores) > 1 else np.ones(1), scores, 1).T[complete]


def variance_under_ar1(weights: Floats, scores: Floats, terms: int) -> Variance:
    """That of `sum(weights * scores)`, for (site, year) scores about a mean and so many terms.

    It is `sum_(t,u) C[t,u] memory^|t - u|`, where `C[t,u]` is the sample covariance of the scores
    summed with year t's weights and with year u's.
    """
    years = scores.shape[1]
    crossed = weights.T @ scores
    dof = years - 1 - terms
    memory = pooled_memory(crossed, terms)
    lags = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    covariance = crossed @ crossed.T / dof
    variance = float(np.sum(covariance * memory**lags))

    # The estimate's own variance comes from the sample of years, and from the memory's error.
    per_year = np.sum(crossed * (memory**lags @ crossed), axis=0)
    by_memory = float(np.sum(covariance * lags * memory ** np.maximum(lags - 1, 0)))
    patterns = np.trace(covariance) ** 2 / np.sum(covariance**2)
    uncertainty = per_year.var() * years / dof**2
    uncertainty += by_memory**2 * (1 - memory**2) / (dof * patterns)
    return Variance(variance, float(2 * variance**2 / uncertainty))


def pooled_memory(residuals: Floats, terms: int) -> float:
    """The lag-1 autocorrelation of (series, year) residuals from a mean and smooth terms.

    Removing those lowers it by about `(1 + terms) (1 + 2 memory) / years`, which is added back. A
    value below 0 is taken for chance, lest it narrow an interval.
    """
    years = residuals.shape[1]
    memory = np.sum(residuals[:, 1:] * residuals[:, :-1]) / np.sum(residuals**2)
    memory *= years / (years - 1)
    return float(np.clip(memory + (1 + terms) * (1 + 2 * memory) / years, 0, _MOST_MEMORY))
