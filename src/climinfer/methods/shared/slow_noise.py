"""The variance of a weighted sum of a series whose noise may hold a slow mode.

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

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.shared.variance import Variance

_MEMORIES = np.array([0.3, 0.6, 0.8, 0.9, 0.95, 0.98])
_SHARES = np.linspace(0, 1, 11)
_WHITE = 0.5
"""The prior probability that there is no slow mode. The rest is spread evenly over the grid."""
_LIKE_COMPANIONS = 0.8
"""The prior probability that a series has the slow mode of its companions."""


def variance_of_sum(
    weights: Floats,
    series: Floats,
    regressors: Floats,
    steps: Ints,
    companions: Sequence[Floats] = (),
) -> Variance:
    """That of `weights @ noise`, where `series` is the noise plus any multiple of the regressors.

    weights, series, steps: (step,). The steps number the times, which may have gaps.
    regressors: (step, term), without the constant, which is always allowed for.
    companions: groups of (series, step) that may have the same slow mode at a size of their own,
        such as an ensemble's members. Each is taken about its mean at every step.
    """
    vectors, spectra = _spectra(tuple((steps - steps[0]).tolist()))
    design = _independent(np.c_[np.ones(len(steps)), regressors])
    dof = len(steps) - design.shape[1]
    likelihood, squares = _likelihood(series[None], design, vectors, spectra, 1)
    prior = np.where(_SHARES > 0, (1 - _WHITE) / (len(_SHARES) - 1), _WHITE) / len(_MEMORIES)
    prior = np.broadcast_to(prior, likelihood.shape)
    if groups := [group - group.mean(axis=0) for group in companions if len(group) > 1]:
        constant = np.ones((len(steps), 1))
        theirs = sum(_likelihood(g, constant, vectors, spectra, len(g) - 1)[0] for g in groups)
        learnt = special.softmax(np.log(prior) + theirs)
        prior = _LIKE_COMPANIONS * learnt + (1 - _LIKE_COMPANIONS) * prior
    posterior = special.softmax(np.log(prior) + likelihood)
    variances = squares / dof * np.einsum("mk,msk->ms", (weights @ vectors) ** 2, spectra)
    return _as_one(variances.ravel(), posterior.ravel(), dof)


@lru_cache(maxsize=8)
def _spectra(steps: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Eigenvectors as (memory, step, mode), and eigenvalues as (memory, share, mode)."""
    lags = np.abs(np.subtract.outer(steps, steps))
    values, vectors = np.linalg.eigh(_MEMORIES[:, None, None] ** lags)
    return vectors, 1 + _SHARES[:, None] * (values[:, None] - 1)


def _independent(columns: Floats) -> Floats:
    """An orthonormal basis of the same space."""
    sizes = np.linalg.norm(columns, axis=0)
    basis, strengths, _ = np.linalg.svd(columns[:, sizes > 0] / sizes[sizes > 0], False)
    return basis[:, strengths > 1e-8]


def _likelihood(
    series: Floats, design: Floats, vectors: Floats, spectra: Floats, count: int
) -> tuple[Floats, Floats]:
    """The restricted log-likelihood of `count` independent series, with their common variance
    integrated out, and their generalised sum of squares. Both are (memory, share)."""
    roots = spectra[..., None] ** -0.5
    white_design, white = (roots * (vectors.mT @ x)[:, None] for x in (design, series.T))
    basis, triangle = np.linalg.qr(white_design)
    squares = np.sum((white - basis @ (basis.mT @ white)) ** 2, axis=(2, 3))
    determinants = np.log(spectra).sum(axis=2)
    determinants += 2 * np.log(np.abs(np.diagonal(triangle, 0, 2, 3))).sum(axis=2)
    dof = len(design) - design.shape[1]
    return -count * (determinants + dof * np.log(squares)) / 2, squares


def _as_one(variances: Floats, probabilities: Floats, dof: int) -> Variance:
    """The scaled t that stands for a mixture of them, by the mean and variance of its logarithm.

    With `k` degrees of freedom, the log of the unknown variance has the mean
    `log(value) - digamma(k/2) + log(k/2)` and the variance `trigamma(k/2)`.
    """
    logs = np.log(variances) - special.digamma(dof / 2) + np.log(dof / 2)
    mean = probabilities @ logs
    spread = probabilities @ (logs - mean) ** 2 + special.polygamma(1, dof / 2)
    half = 0.5 + 1 / spread
    for _ in range(4):  # Newton's method, as in Smyth (2004).
        trigamma = special.polygamma(1, half)
        half += trigamma * (1 - trigamma / spread) / special.polygamma(2, half)
    return Variance(float(np.exp(mean + special.digamma(half)) / half), float(2 * half))
