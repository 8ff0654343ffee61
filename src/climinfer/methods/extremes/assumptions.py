"""Tests of what the model takes for granted: a constant scale, and one factor for all sites.

Wang et al. (2020) state both assumptions in section 2.1. The tests are climinfer's addition.
"""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.bootstrap import block_order
from climinfer.methods.extremes.scaling import about_means, centred, linearise
from climinfer.methods.extremes.weather import pooled_memory, variance_under_ar1
from climinfer.methods.shared.variance import Variance
from climinfer.methods.shared.verdicts import Estimate

_SHUFFLES = 199
"""With the observed order they make 200, so p-values come in steps of 0.005."""
_BLOCK_YEARS = 5
_SITE_TOLERANCE = 1e-6
"""In log-likelihood, for the fit at one site."""
_RIDGE = 1e-9
"""The share of the mean information that is added to each site's, so that it can be inverted even
where a signal is flat."""


class ScaleTrend(NamedTuple):
    """The relative change of the scale in a year, as a mean over the sites."""

    slope: float
    variance: Variance

    @property
    def p_value(self) -> float:
        """Two-sided, against a constant scale."""
        return self.variance.p_value(self.slope)

    def percent_change(self, years: float, level: float) -> Estimate:
        """100 (exp(slope years) - 1), with its limits."""
        log_change = self.variance.around(self.slope, level).times(years)
        return Estimate(*(100 * np.expm1(log_change)))


class Scatter(NamedTuple):
    """The result of the test that all sites have the same factors."""

    ratio: float
    """How much the sites' factors scatter, over what weather alone would give."""
    p_value: float


def scale_trend(attribution: Attribution) -> ScaleTrend:
    """The least-squares trend in the size of CSE-I's residuals, pooled over the sites.

    Let d[s,t] be a residual's distance from its site's median, and time[s,t] the year less the
    site's mean year. Then, summed over sites and years,

        slope = sum time (d / mean d[s] - 1) / sum time^2.

    Unlike the likelihood's score for the scale, that needs no shape.
    """
    residuals = attribution.csei.residuals(attribution.observed, attribution.signals)
    distances = np.abs(residuals - np.nanmedian(residuals, axis=1, keepdims=True))
    excess = distances / np.nanmean(distances, axis=1, keepdims=True) - 1
    valid = ~np.isnan(excess)
    years = np.arange(valid.shape[1], dtype=float)
    time = about_means(years[:, None], valid).squeeze(axis=2)
    weights = time / np.sum(time**2 * valid)
    slope = float(np.nansum(weights * excess))
    about_trend = np.nan_to_num(excess - slope * time)
    return ScaleTrend(slope, variance_under_ar1(weights * valid, about_trend, terms=1))


def site_factors(attribution: Attribution) -> Floats:
    """The root of equation (3) at each site alone, as (site, signal); NaN where the fit fails."""
    csei = attribution.csei
    values = np.ascontiguousarray(attribution.observed[..., None])
    covariates = np.ascontiguousarray(attribution.signals)
    factors = np.tile(csei.factors, (len(values), 1))
    converged = gev.fit_apart(values, covariates, factors, csei.parameters.copy(), _SITE_TOLERANCE)
    return np.where(converged[:, None], factors, np.nan)


def factor_scatter(attribution: Attribution, random: np.random.Generator) -> Scatter:
    """A score test that all sites have the same factors; NaN for one site, or without a correction.

    The statistic is `_scatter_statistic` at the corrected factors b. Its null distribution comes
    from reordering the signals' years in blocks, alike at all sites, which keeps the dependence
    between sites. A pooled AR(1) filter first takes out most of the memory.

    The noise of an estimated signal does two things that the reordering does not reproduce. It
    biases each site's score by -U[s] b (see `correction`), which is added back. And an ensemble of
    n members with the weights c adds (c' b)^2 / n of the weather's variance, in smooth curves that
    the reordering breaks up, so the statistic is divided by one plus the sum of those shares.
    """
    corrected, csei = attribution.corrected, attribution.csei
    if corrected is None or corrected.too_weak.any() or len(attribution.observed) < 2:
        return Scatter(np.nan, np.nan)
    valid, csei_scores, information, x = linearise(attribution.observed, attribution.signals, csei)
    scores = csei_scores - information[:, None] * (x @ (corrected.factors - csei.factors))

    memory = _memory_about_site_fits(scores, x, information)
    scores = _ar1_filter(scores, memory)
    signals = _ar1_filter(attribution.signals, memory)
    valid = valid[:, 1:] & valid[:, :-1]

    # The filter shrinks a smooth curve by 1 - memory, and U is a product of two such curves.
    noise_bias = (1 - memory) ** 2 * corrected.site_noise @ corrected.factors
    members = np.array([ensemble.member_count for ensemble in attribution.ensembles])
    inflation = 1 + np.sum((corrected.factors @ attribution.contrast) ** 2 / members)
    statistic = _scatter_statistic(scores, signals, valid, information, noise_bias) / inflation

    null = np.empty(_SHUFFLES)
    for shuffle in range(_SHUFFLES):
        order = block_order(valid.shape[1], _BLOCK_YEARS, random)
        null[shuffle] = _scatter_statistic(scores, signals[:, order], valid, information)
    return Scatter(
        ratio=statistic / null.mean(), p_value=(1 + np.sum(null >= statistic)) / (1 + _SHUFFLES)
    )


def _memory_about_site_fits(scores: Floats, x: Floats, information: Floats) -> float:
    """The pooled memory of the scores, once each site's regression on its signals is removed.

    Factors that do differ between the sites would otherwise pass for memory.

    scores: (site, year). x: the centred signals, as (site, year, signal). information: (site,).
    """
    explained = x @ (np.linalg.pinv(x) @ scores[..., None])
    residuals = scores - explained.squeeze(axis=2)
    return pooled_memory(residuals / np.sqrt(information[:, None]), terms=x.shape[2])


def _ar1_filter(values: Floats, memory: float) -> Floats:
    """v[t] - memory v[t - 1] for (site, year, ...) values, which loses the first year."""
    return values[:, 1:] - memory * values[:, :-1]


def _scatter_statistic(
    scores: Floats, signals: Floats, valid: Bools, information: Floats, bias: Floats | float = 0
) -> float:
    """The score statistic for a set of factors at each site, less that for one set at all sites:

        sum_s g[s]' H[s]^-1 g[s] - (sum_s g[s])' (sum_s H[s])^-1 (sum_s g[s]).

    g[s] = sum_t x[s,t] S[s,t] + bias[s] is a site's score for the factors, and
    H[s] = I[s] sum_t x[s,t] x[s,t]' its information.

    scores, valid: (site, year). signals: (site, year, signal). information: (site,).
    bias: (site, signal).
    """
    x = centred(signals, valid)
    g = (scores[:, None] @ x).squeeze(axis=1) + bias
    h = information[:, None, None] * (x.mT @ x)
    h += _RIDGE * np.diag(h.mean(axis=0).diagonal())
    apart = np.sum(g * np.linalg.solve(h, g[..., None]).squeeze(axis=2))
    total_g = g.sum(axis=0)
    together = total_g @ np.linalg.solve(h.sum(axis=0), total_g)
    return float(apart - together)
