"""The variance that the observed weather gives to a weighted sum of the sites' scores.

This is climinfer's addition. The weights w are split into their leading pattern and a rest,

    w[s,t] = pattern[s] course[t] + rest[s,t].

The pattern sums the sites' scores into one series, in which local noise averages out and a slow
mode that all sites share stands out; that series gets the model of `slow_noise`. The rest is mostly
the noise of estimated signals, for which one pooled AR(1) coefficient will do. The two variances
are added.
"""

from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.shared.slow_noise import variance_of_sum
from climinfer.methods.shared.variance import Variance, summed

_MOST_MEMORY = 0.8
_LEAST_SPREAD = 1e-6
"""A year whose spread is below this share of the largest has none of the pattern's sites."""
_NEGLIGIBLE_REST = 1e-12
"""As a share of the weights' sum of squares."""
_LEAST_COVERAGE = 0.8
"""The share of values that a member needs for its series to count."""


def weather_variance(
    weights: Floats, scores: Floats, regressors: Floats, ensemble_scores: Sequence[Floats]
) -> Variance:
    """The variance of sum_(s,t) weights[s,t] scores[s,t].

    weights, scores: (site, year); the scores are NaN in gaps.
    regressors: (site, year, term), the directions that a fit has taken out of the scores.
    ensemble_scores: (site, year, member) for each ensemble, whose members may share the slow mode.
    """
    valid = ~np.isnan(scores)
    scores = np.nan_to_num(scores)
    # The eigenvalues ascend, so the last vector is the weights' leading course in time.
    course = np.linalg.eigh(weights.T @ weights).eigenvectors[:, -1]
    pattern = weights @ course

    # The series varies less in years with fewer sites, so each year is scaled by its spread: the
    # root mean square that the series would have if every year had just that year's sites.
    pattern_by_year = (pattern[:, None] * valid).T
    spread = np.sqrt(np.mean((pattern_by_year @ scores) ** 2, axis=1))
    years = np.flatnonzero(spread > _LEAST_SPREAD * spread.max())
    leading = variance_of_sum(
        (course * spread)[years],
        (pattern @ scores)[years] / spread[years],
        np.tensordot(pattern, regressors, 1)[years] / spread[years, None],
        years,
        [_member_series(members[:, years], pattern) for members in ensemble_scores],
    )

    rest = (weights - np.outer(pattern, course)) * valid
    if np.sum(rest**2) < _NEGLIGIBLE_REST * np.sum(weights**2):
        return leading
    return summed([leading, variance_under_ar1(rest, scores, terms=regressors.shape[2])])


def _member_series(scores: Floats, pattern: Floats) -> Floats:
    """Sum (site, year, member) scores with the pattern into series, as (member, year).

    Members with many gaps, where the scores are 0, are left out.
    """
    nearly_complete = np.mean(scores != 0, axis=(0, 1)) > _LEAST_COVERAGE
    site_weights = pattern if len(scores) > 1 else np.ones(1)
    return np.tensordot(site_weights, scores, 1).T[nearly_complete]


def variance_under_ar1(weights: Floats, scores: Floats, terms: int) -> Variance:
    """The variance of sum_(s,t) weights[s,t] scores[s,t], if all sites have one AR(1) memory.

    Apply the weights of each year t to the scores of every year v:

        A[t,v] = sum_s weights[s,t] scores[s,v].

    Row t of A is a sample, over the years v, of what year t adds to the sum. So the covariance of
    what years t and u would add under the same weather is C = A A' / (years - 1 - terms). It holds
    the dependence between sites, and the memory makes it fade with the lag:

        variance = sum_(t,u) C[t,u] memory^|t - u|.

    Its degrees of freedom are Satterthwaite's, 2 variance^2 / Var(variance).

    weights, scores: (site, year), 0 in gaps.
    terms: how many terms, besides a mean, have been fitted to the scores.
    """
    years = scores.shape[1]
    dof = years - 1 - terms
    sums = weights.T @ scores
    covariance = sums @ sums.T / dof
    memory = pooled_memory(sums, terms)
    lags = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    autocorrelation = memory**lags
    variance = float(np.sum(covariance * autocorrelation))

    # Var(variance) comes in part from the sample of years v, each of which contributes to it.
    contributions = np.sum(sums * (autocorrelation @ sums), axis=0)
    from_sample = contributions.var() * years / dof**2
    # The rest comes from the memory, which in effect is estimated from so many independent series.
    independent_series = np.trace(covariance) ** 2 / np.sum(covariance**2)
    slope_by_memory = float(np.sum(covariance * lags * memory ** np.maximum(lags - 1, 0)))
    from_memory = slope_by_memory**2 * (1 - memory**2) / (dof * independent_series)
    return Variance(variance, float(2 * variance**2 / (from_sample + from_memory)))


def pooled_memory(residuals: Floats, terms: int) -> float:
    """The lag-1 autocorrelation of (series, year) residuals from a mean and so many smooth terms.

        r      = years / (years - 1) * sum e[t] e[t-1] / sum e[t]^2
        memory = r + (1 + terms) (1 + 2 r) / years, kept within 0 to 0.8

    The sums are over all series and years of the residuals e. The first factor makes up for the
    one product fewer than there are squares, and the added term for the bias from removing the mean
    and the terms. A value below 0 is taken for chance, lest it narrow an interval.
    """
    years = residuals.shape[1]
    memory = np.sum(residuals[:, 1:] * residuals[:, :-1]) / np.sum(residuals**2)
    memory *= years / (years - 1)
    bias = (1 + terms) * (1 + 2 * memory) / years
    return float(np.clip(memory + bias, 0, _MOST_MEMORY))
