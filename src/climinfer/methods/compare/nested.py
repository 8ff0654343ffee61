"""Stepwise tests that two multivariate regressions share their noise and nested blocks of
coefficients.

No stacked regression is ever solved. With D the difference of two fits' coefficients and L the
Cholesky factor of its unscaled covariance, the rows of Z = inverse(L) D that belong to a block give
the growth of the residual cross-products when that block becomes common: E[i+1] - E[i] = Zi' Zi.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints

_BATCH_VALUES = 2**21


@dataclass(frozen=True)
class Fit:
    """A least-squares fit of S responses on K predictors."""

    coefficients: Floats
    """(K, S)"""
    unscaled_covariance: Floats
    """The inverse of X'X."""
    residuals: Floats

    @property
    def dof(self) -> int:
        return len(self.residuals) - len(self.coefficients)

    @property
    def cross_products(self) -> Floats:
        return self.residuals.T @ self.residuals


def fit(predictors: Floats, responses: Floats) -> Fit:
    """The predictors must have independent columns."""
    q, r = np.linalg.qr(predictors)
    inverse, projected = np.linalg.inv(r), q.T @ responses
    return Fit(inverse @ projected, inverse @ inverse.T, responses - q @ projected)


def block_rows(blocks: Sequence[Ints]) -> tuple[Ints, list[slice]]:
    """The tested predictors in the order of their blocks, and where each block lies among them."""
    edges = np.cumsum([0, *map(len, blocks)]).tolist()
    tested = np.concatenate([np.zeros(0, dtype=np.int64), *blocks])
    return tested, [slice(*ends) for ends in pairwise(edges)]


def pair_eigenvalues(fits: Sequence[Fit], pairs: Ints, blocks: Sequence[Ints]) -> Floats:
    """The eigenvalues behind each step, largest first, as (pair, step, component).

    For the noise step they are variance ratios of the second fit to the first. For each block they
    are those of E[i+1] - E[i] against E[i].
    """
    tested, rows = block_rows(blocks)
    coefficients = np.array([one.coefficients[tested] for one in fits])
    covariances = np.array([one.unscaled_covariance[np.ix_(tested, tested)] for one in fits])
    products = np.array([one.cross_products for one in fits])
    variances = products / np.array([one.dof for one in fits])[:, None, None]
    whiteners = np.linalg.inv(np.linalg.cholesky(variances))
    components = products.shape[-1]
    result = np.empty((len(pairs), 1 + len(blocks), components))
    size = max(1, _BATCH_VALUES // (len(tested) + components) ** 2)
    for start in range(0, len(pairs), size):
        a, b = pairs[start : start + size].T
        own = result[start : start + size]
        own[:, 0] = np.linalg.eigvalsh(whiteners[a] @ variances[b] @ whiteners[a].mT)
        factor = np.linalg.cholesky(covariances[a] + covariances[b])
        z = np.linalg.solve(factor, coefficients[b] - coefficients[a])
        pooled = products[a] + products[b]
        for step, block in enumerate(rows, 1):
            whitened = np.linalg.solve(np.linalg.cholesky(pooled), z[:, block].mT)
            own[:, step] = np.linalg.eigvalsh(whitened @ whitened.mT).clip(0)
            pooled += z[:, block].mT @ z[:, block]
    return result[..., ::-1]


def component_deviances(eigenvalues: Floats, dof: Floats | int, other_dof: Floats | int) -> Floats:
    """The deviance that each eigenvalue of `pair_eigenvalues` carries; they sum to the step's."""
    first, second = (np.asarray(v, dtype=float)[..., None] for v in (dof, other_dof))
    total, ratios = first + second, eigenvalues[..., 0, :]
    deviances = total[..., None] * np.log1p(eigenvalues)
    noise = total * np.log((first + second * ratios) / total) - second * np.log(ratios)
    deviances[..., 0, :] = noise.clip(0)
    return deviances


def chi_square_dofs(components: int, block_sizes: Sequence[int]) -> Ints:
    return np.array([components * (components + 1) // 2, *(components * k for k in block_sizes)])


def step_level(alpha: float, steps: int) -> float:
    """The level of each of several independent tests that together have level `alpha`."""
    return 1 - (1 - alpha) ** (1 / steps)


def first_rejection(rejected: Bools) -> Ints:
    """The number, from 1, of the step at which testing stops; 0 where none rejects."""
    return np.where(rejected.any(axis=-1), rejected.argmax(axis=-1) + 1, 0)
