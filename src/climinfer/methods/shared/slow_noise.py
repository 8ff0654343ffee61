"""The variance of a weighted sum of a series whose noise may hold a slow mode.

This is climinfer's addition to the papers.

Climate noise is weather, which is nearly white, plus modes that persist for years. A lag-1
autocorrelation is swamped by the weather, though the slow mode is what moves a trend. The noise is
therefore modelled as

    Cov(e[s], e[t]) = v ((1 - share) [s = t] + share memory^|s - t|).

A record of some decades cannot pin down `share` and `memory`, and their best fit gives intervals
that are too narrow. Every pair on a grid is therefore weighed by its restricted likelihood
(Harville 1974), and the variances that they imply are summed up as one variance with degrees of
freedom.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.shared.variance import Variance

_MEMORIES = np.array([0.3, 0.6, 0.8, 0.9, 0.95, 0.98])
_SHARES = np.linspace(0, 1, 11)
_PRIOR_OF_WHITE = 0.5
"""The prior probability that there is no slow mode. The rest is spread evenly over the grid."""
_PRIOR_OF_LIKE_COMPANIONS = 0.8
"""The prior probability that a series has the slow mode of its companions."""


class _Correlations(NamedTuple):
    """The noise's correlation matrix at each point of the grid, as R = V diag(lambda) V'."""

    eigenvectors: Floats
    """V, (memory, step, mode). The white part adds a multiple of I, so all shares have the same."""
    eigenvalues: Floats
    """lambda, (memory, share, mode)."""


class _GridFit(NamedTuple):
    """Both are (memory, share)."""

    log_likelihood: Floats
    squares: Floats


def variance_of_sum(
    weights: Floats,
    series: Floats,
    regressors: Floats,
    steps: Ints,
    companions: Sequence[Floats] = (),
) -> Variance:
    """The variance of w' e, where the series is the noise e plus any multiple of the regressors.

    At a point of the grid with the correlations R, it is estimated as (S / dof) w' R w, where S is
    the generalised sum of squared residuals and dof the steps less the regressors. These estimates
    are mixed by the points' posterior probabilities.

    weights (w), series, steps: (step,). The steps number the times, which may have gaps.
    regressors: (step, term), without the constant, which is always allowed for.
    companions: groups of (series, step) that may have the same slow mode at a size of their own,
        such as an ensemble's members. Each is taken about its mean at every step.
    """
    correlations = _correlations(tuple((steps - steps[0]).tolist()))
    design = _orthonormal_basis(np.c_[np.ones(len(steps)), regressors])
    dof = len(steps) - design.shape[1]
    fit = _restricted_fit(series[None], design, correlations, independent=1)
    posterior = special.softmax(np.log(_prior(companions, correlations)) + fit.log_likelihood)
    mode_weights = (weights @ correlations.eigenvectors) ** 2
    variances = fit.squares / dof * np.einsum("mk,msk->ms", mode_weights, correlations.eigenvalues)
    return _matching_t(variances.ravel(), posterior.ravel(), dof)


def _prior(companions: Sequence[Floats], correlations: _Correlations) -> Floats:
    """The probability of each (memory, share), given what the companions show."""
    of_slow_share = (1 - _PRIOR_OF_WHITE) / (len(_SHARES) - 1)
    by_share = np.where(_SHARES > 0, of_slow_share, _PRIOR_OF_WHITE) / len(_MEMORIES)
    prior = np.broadcast_to(by_share, (len(_MEMORIES), len(_SHARES)))
    groups = [group - group.mean(axis=0) for group in companions if len(group) > 1]
    if not groups:
        return prior
    constant = np.ones((groups[0].shape[1], 1))
    # Taking away the group's mean leaves one independent series fewer.
    fits = (_restricted_fit(group, constant, correlations, len(group) - 1) for group in groups)
    learnt = special.softmax(np.log(prior) + sum(fit.log_likelihood for fit in fits))
    return _PRIOR_OF_LIKE_COMPANIONS * learnt + (1 - _PRIOR_OF_LIKE_COMPANIONS) * prior


@lru_cache(maxsize=8)
def _correlations(steps: tuple[int, ...]) -> _Correlations:
    lags = np.abs(np.subtract.outer(steps, steps))
    of_slow_mode, eigenvectors = np.linalg.eigh(_MEMORIES[:, None, None] ** lags)
    return _Correlations(eigenvectors, 1 + _SHARES[:, None] * (of_slow_mode[:, None] - 1))


def _orthonormal_basis(columns: Floats) -> Floats:
    """Of the space that the columns span, leaving out those that depend on the others."""
    norms = np.linalg.norm(columns, axis=0)
    scaled = columns[:, norms > 0] / norms[norms > 0]
    basis, singular_values, _ = np.linalg.svd(scaled, full_matrices=False)
    return basis[:, singular_values > 1e-8]


def _restricted_fit(
    series: Floats, design: Floats, correlations: _Correlations, independent: int
) -> _GridFit:
    """The restricted log-likelihood (Harville 1974), with the common variance integrated out:

        -(m / 2) (log|R| + log|X' R^-1 X| + (steps - terms) log S).

    S sums r' R^-1 r over the series, with r their generalised least-squares residuals on X.

    series: (series, step), of which m are `independent`.
    design: X, (step, term).
    """
    eigenvectors, eigenvalues = correlations
    scales = eigenvalues[..., None] ** -0.5
    white_design = scales * (eigenvectors.mT @ design)[:, None]
    white_series = scales * (eigenvectors.mT @ series.T)[:, None]
    basis, triangle = np.linalg.qr(white_design)
    squares = np.sum((white_series - basis @ (basis.mT @ white_series)) ** 2, axis=(2, 3))
    log_determinants = np.log(eigenvalues).sum(axis=2)
    log_determinants += 2 * np.log(np.abs(np.diagonal(triangle, axis1=2, axis2=3))).sum(axis=2)
    dof = len(design) - design.shape[1]
    return _GridFit(-independent * (log_determinants + dof * np.log(squares)) / 2, squares)


def _matching_t(variances: Floats, probabilities: Floats, dof: int) -> Variance:
    """One estimate that stands for a mixture of them, each with `dof` degrees of freedom.

    Given an estimate s^2 with k degrees of freedom, the logarithm of the unknown variance has the
    mean log(s^2) - digamma(k/2) + log(k/2) and the variance trigamma(k/2). The result has the s^2
    and k that give the mixture's mean and variance.
    """
    log_means = np.log(variances) - special.digamma(dof / 2) + np.log(dof / 2)
    log_mean = probabilities @ log_means
    log_variance = probabilities @ (log_means - log_mean) ** 2 + special.polygamma(1, dof / 2)
    half_dof = 0.5 + 1 / log_variance
    for _ in range(4):  # Newton's method for trigamma(k/2) = log_variance, as in Smyth (2004).
        trigamma = special.polygamma(1, half_dof)
        half_dof += trigamma * (1 - trigamma / log_variance) / special.polygamma(2, half_dof)
    value = np.exp(log_mean + special.digamma(half_dof)) / half_dof
    return Variance(float(value), float(2 * half_dof))
