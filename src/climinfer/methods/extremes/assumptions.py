"""Tests of what the model takes for granted: a constant scale, and one factor for all sites."""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.scaling import about_means, centred
from climinfer.methods.extremes.signals import block_order
from climinfer.methods.extremes.weather import pooled_memory, variance_under_ar1
from climinfer.methods.shared.variance import Variance

_SHUFFLES, _BLOCK = 199, 5


class Scatter(NamedTuple):
    ratio: float
    """How much the sites' factors scatter, over what weather alone would give."""
    p_value: float


def scale_trend(attribution: Attribution) -> tuple[float, Variance]:
    """The relative change of the scale in a year, as the mean over the sites, and its variance.

    It is the least-squares slope of each residual's distance from its site's median, in units of
    the site's mean distance. Unlike the likelihood's score, that needs no shape.
    """
    residuals = attribution.csei.residuals(attribution.observed, attribution.signals)
    distances = np.abs(residuals - np.nanmedian(residuals, axis=1, keepdims=True))
    distances = distances / np.nanmean(distances, axis=1, keepdims=True) - 1
    valid = ~np.isnan(distances)
    time = about_means(np.arange(valid.shape[1], dtype=float)[:, None], valid)[..., 0]
    weights = time / np.sum(time**2 * valid)
    slope = float(np.nansum(weights * distances))
    return slope, variance_under_ar1(weights * valid, np.nan_to_num(distances - slope * time), 1)


def site_factors(attribution: Attribution) -> Floats:
    """CSE-I at each site on its own, as (site, signal); missing where it does not converge."""
    fit, observed = attribution.csei, attribution.observed
    factors = np.tile(fit.factors, (len(observed), 1))
    y, x = np.ascontiguousarray(observed[..., None]), np.ascontiguousarray(attribution.signals)
    converged = gev.fit_apart(y, x, factors, fit.sites.copy(), 1e-6)
    return np.where(converged[:, None], factors, np.nan)


def factor_scatter(attribution: Attribution, random: np.random.Generator) -> Scatter:
    """A score test that all sites have the same factors.

    With `g[s]` a site's score for the factors and `H[s]` its information, the statistic is
    `sum_s g' H^-1 g`, less the same for the summed scores. Its null distribution comes from
    reordering blocks of years at all sites alike, which keeps their dependence; a pooled AR(1)
    filter first takes out most of the memory. The noise of an estimated signal biases each site's
    score by `-U[s] b`, which is added back. It also adds `b^2 / members` of the weather's variance,
    in smooth curves that the reordering breaks up, so the statistic is divided by one plus that.
    """
    corrected, fit = attribution.corrected, attribution.csei
    observed, signals = attribution.observed, attribution.signals
    if corrected is None or corrected.too_weak.any() or len(observed) < 2:
        return Scatter(np.nan, np.nan)
    valid = ~np.isnan(observed)
    scores, curvatures = gev.location_derivatives(fit.residuals(observed, signals), fit.sites)
    information = (curvatures.sum(axis=1) / valid.sum(axis=1))[:, None]
    x = centred(signals, valid)
    scores -= information * (x @ (corrected.factors - fit.factors))

    about_own_fit = scores - (x @ (np.linalg.pinv(x) @ scores[..., None]))[..., 0]
    memory = pooled_memory(about_own_fit / np.sqrt(information), x.shape[2])
    scores, signals = (values[:, 1:] - memory * values[:, :-1] for values in (scores, signals))
    valid = valid[:, 1:] & valid[:, :-1]
    bias = (1 - memory) ** 2 * corrected.site_noise @ corrected.factors

    observed_scatter = _scatter(scores, signals, valid, information, bias)
    members = np.array([ensemble.values.shape[2] for ensemble in attribution.ensembles])
    observed_scatter /= 1 + np.sum((corrected.factors @ attribution.contrast) ** 2 / members)
    orders = (block_order(valid.shape[1], _BLOCK, random) for _ in range(_SHUFFLES))
    null = np.array([_scatter(scores, signals[:, order], valid, information) for order in orders])
    return Scatter(
        observed_scatter / null.mean(), (1 + np.sum(null >= observed_scatter)) / (1 + _SHUFFLES)
    )


def _scatter(
    scores: Floats, signals: Floats, valid: Bools, information: Floats, bias: Floats | float = 0
) -> float:
    x = centred(signals, valid)
    gradients = (scores[:, None] @ x)[:, 0] + bias
    hessians = information[..., None] * (x.mT @ x)
    # A site at which a signal is flat says nothing of its factor.
    hessians += 1e-9 * np.diag(hessians.mean(axis=0).diagonal())
    apart = np.sum(gradients * np.linalg.solve(hessians, gradients[..., None])[..., 0])
    total = gradients.sum(axis=0)
    return float(apart - total @ np.linalg.solve(hessians.sum(axis=0), total))
