"""The deviances between two multivariate regressions (DelSole and Tippett 2024, Appendix B).

Each series has a regression Y = X B + noise, with S components and K predictors. The test goes in
steps. The first asks whether the two have one noise covariance, and each later one whether they
also share the coefficients of one more block of predictors. The symbols of this package are

    Q, Q*    the residual cross-products of the first and the second series
    v, v*    their degrees of freedom, and n = v + v*
    E[1]     Q + Q*
    E[i+1]   the residual cross-products of both series, fitted with blocks 1 to i in common

With |.| for a determinant, the deviances are

    noise    n log|E[1] / n| - v log|Q / v| - v* log|Q* / v*|    (Eq. B11)
    block i  n log(|E[i+1]| / |E[i]|)                            (Eq. B15)
    total    their sum                                           (Eq. 5)

In shapes, the axis `step` has the noise and then each block, and `step + 1` has the total after
them. The axis `mode` has the S discriminants that a step's deviance divides among.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats, Ints

NOISE_STEP = 0
TOTAL = -1
"""Where the total lies on the axis `step + 1`, so that `[:TOTAL]` are the steps."""
_BATCH_VALUES = 2**21
"""About the size of the largest array that a batch of pairs needs."""


@dataclass(frozen=True)
class Fit:
    """The least-squares fit of one series."""

    coefficients: Floats
    """B, as (predictor, component)."""
    unscaled_covariance: Floats
    """The inverse of X'X, as (predictor, predictor)."""
    residuals: Floats
    """Y - X B, as (row, component)."""

    @property
    def dof(self) -> int:
        """v, the rows less the predictors."""
        return len(self.residuals) - len(self.coefficients)

    @property
    def cross_products(self) -> Floats:
        """Q, as (component, component)."""
        return self.residuals.T @ self.residuals


class BlockLayout(NamedTuple):
    """The tested predictors, put in the order of testing."""

    columns: Ints
    """Their columns of X, block after block."""
    slices: list[slice]
    """Where each block lies in `columns`."""


@dataclass(frozen=True)
class Deviances:
    """How far apart the two series of each pair are."""

    by_step: Floats
    """(pair, step + 1)"""
    by_mode: Floats
    """(pair, step, mode), in order of falling eigenvalue."""
    noise_ratios: Floats
    """(pair, mode): the second series's noise variance over the first's, largest first."""


def fit(predictors: Floats, responses: Floats) -> Fit:
    """B = inverse(X'X) X'Y (Sect. B3), by way of the QR factors of X.

    predictors: X, as (row, predictor), with independent columns.
    responses: Y, as (row, component).
    """
    basis, triangle = np.linalg.qr(predictors)
    inverse = np.linalg.inv(triangle)
    projection = basis.T @ responses
    return Fit(
        coefficients=inverse @ projection,
        unscaled_covariance=inverse @ inverse.T,
        residuals=responses - basis @ projection,
    )


def block_layout(blocks: Sequence[Ints]) -> BlockLayout:
    """From the columns of X in each block. There may be no block."""
    edges = np.cumsum([0, *map(len, blocks)]).tolist()
    return BlockLayout(
        columns=np.concatenate([np.zeros(0, dtype=np.int64), *blocks]),
        slices=[slice(start, stop) for start, stop in pairwise(edges)],
    )


def pair_deviances(fits: Sequence[Fit], pairs: Ints, blocks: Sequence[Ints]) -> Deviances:
    """The deviances of the module's docstring, from their eigenvalues (Sect. B5).

    pairs: (pair, 2), the numbers of the first and the second series among `fits`.
    blocks: the columns of X in each tested block, in the order of testing.
    """
    first_dof, second_dof = pair_dofs(fits, pairs).T
    eigenvalues = pair_eigenvalues(fits, pairs, blocks)
    by_mode = mode_deviances(eigenvalues, first_dof, second_dof)
    return Deviances(
        by_step=np.c_[by_mode.sum(axis=2), by_mode.sum(axis=(1, 2))],
        by_mode=by_mode,
        noise_ratios=eigenvalues[:, NOISE_STEP],
    )


def pair_dofs(fits: Sequence[Fit], pairs: Ints) -> Ints:
    """v and v*, as (pair, 2)."""
    return np.array([fit.dof for fit in fits])[pairs]


def pair_eigenvalues(fits: Sequence[Fit], pairs: Ints, blocks: Sequence[Ints]) -> Floats:
    """The eigenvalues r behind each step, as (pair, step, mode), largest first.

        noise    (Q* / v*) q = r (Q / v) q          (Eq. B17)
        block i  (E[i+1] - E[i]) q = r E[i] q       (Eq. B21)

    No regression of both series is ever solved, since E[i+1] - E[i] is a quadratic form in the
    difference of the coefficients (Eq. C15). climinfer gets all these forms from one factorisation.
    Let D = B* - B for the tested predictors, in the order of testing, and let L L' be its unscaled
    covariance, the sum of the two fits', with L lower triangular. Making all these predictors
    common adds D' inverse(L L') D = Z'Z to E[1], where Z = inverse(L) D. Since L is triangular, the
    leading rows of Z do the same for the leading predictors. So with Zi for the rows of block i,

        E[i+1] - E[i] = Zi' Zi.

    The arguments are those of `pair_deviances`.
    """
    tested, slices = block_layout(blocks)
    coefficients = np.array([fit.coefficients[tested] for fit in fits])
    unscaled = np.array([fit.unscaled_covariance[np.ix_(tested, tested)] for fit in fits])
    cross_products = np.array([fit.cross_products for fit in fits])
    noise_covariances = cross_products / np.array([fit.dof for fit in fits])[:, None, None]
    whiteners = np.linalg.inv(np.linalg.cholesky(noise_covariances))

    components = cross_products.shape[-1]
    rising = np.empty((len(pairs), 1 + len(blocks), components))
    batch_size = max(1, _BATCH_VALUES // (len(tested) + components) ** 2)
    for start in range(0, len(pairs), batch_size):
        batch = slice(start, start + batch_size)
        first, second = pairs[batch].T
        whitened_noise = whiteners[first] @ noise_covariances[second] @ whiteners[first].mT
        rising[batch, NOISE_STEP] = np.linalg.eigvalsh(whitened_noise)

        difference_root = np.linalg.cholesky(unscaled[first] + unscaled[second])  # L
        z = np.linalg.solve(difference_root, coefficients[second] - coefficients[first])
        pooled = cross_products[first] + cross_products[second]  # E[1], and then each E[i]
        for step, block in enumerate(slices, 1):
            whitened = np.linalg.solve(np.linalg.cholesky(pooled), z[:, block].mT)
            rising[batch, step] = np.linalg.eigvalsh(whitened @ whitened.mT).clip(0)
            pooled += z[:, block].mT @ z[:, block]
    return rising[..., ::-1]


def mode_deviances(eigenvalues: Floats, first_dof: Ints | int, second_dof: Ints | int) -> Floats:
    """The deviance that each eigenvalue r carries. A step's deviance is their sum (Sect. B5).

        noise    n log((v + v* r) / n) - v* log(r)
        block    n log(1 + r)

    eigenvalues: (..., step, mode), as from `pair_eigenvalues`. The result has the same shape.
    first_dof, second_dof: v and v*, as numbers or with the shape of the leading axes.
    """
    v = np.asarray(first_dof, dtype=float)[..., None]
    v_star = np.asarray(second_dof, dtype=float)[..., None]
    n = v + v_star
    deviances = n[..., None] * np.log1p(eigenvalues)
    ratios = eigenvalues[..., NOISE_STEP, :]
    noise = n * np.log((v + v_star * ratios) / n) - v_star * np.log(ratios)
    # Rounding can take it below 0 where a ratio is near 1.
    deviances[..., NOISE_STEP, :] = noise.clip(0)
    return deviances
