"""The distribution of the deviances when two series do come from one process."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.compare.nested import component_deviances

_BATCH_VALUES = 2**16
_TIE = 1e-7
"""A shuffle that deals the years as they were gives the observed deviance, up to this rounding."""


@dataclass(frozen=True)
class Null:
    """Draws along the first axis."""

    deviances: Floats
    """Of each step, and last their total."""
    leading: Floats
    """The deviance of each step's first component."""
    noise_ratios: Floats
    """The smallest and largest variance ratio."""

    def thresholds(self, levels: Floats) -> Floats:
        return np.array(
            [np.quantile(d, 1 - a) for d, a in zip(self.deviances.T, levels, strict=True)]
        )

    def exact_thresholds(self, levels: Floats) -> Floats:
        """The drawn deviances that one must exceed for its p-value to be at most the level."""
        allowed = np.floor(levels * (len(self.deviances) + 1) + 1e-9).astype(np.int64)
        falling = np.sort(self.deviances, axis=0)[::-1]
        return falling[allowed - 1, np.arange(len(levels))] * (1 + _TIE)

    def p_values(self, deviances: Floats) -> Floats:
        """For deviances as (pair, step and total); never below 1 / (draws + 1)."""
        below = [
            np.searchsorted(np.sort(drawn) * (1 + _TIE), seen)
            for drawn, seen in zip(self.deviances.T, deviances.T, strict=True)
        ]
        return (len(self.deviances) + 1 - np.array(below).T) / (len(self.deviances) + 1)

    def leading_thresholds(self, alpha: float) -> Floats:
        """By step. That of the noise is missing, since its discriminants are judged by ratios."""
        return np.r_[np.nan, np.nanquantile(self.leading[:, 1:].T, 1 - alpha, axis=1)]

    def ratio_thresholds(self, alpha: float) -> Floats:
        return np.nanquantile(self.noise_ratios, [alpha / 2, 1 - alpha / 2], axis=0).diagonal()


def draw_null(
    components: int,
    dofs: tuple[int, int],
    block_sizes: Sequence[int],
    draws: int,
    random: np.random.Generator,
) -> Null:
    """Each step compares two independent Wishart matrices, and the steps are independent."""
    before = sum(dofs) + np.cumsum([0, *block_sizes])
    pairs = [dofs, *zip(before[:-1].tolist(), block_sizes, strict=True)]
    size = max(64, _BATCH_VALUES // components**2)
    batches = [
        np.stack(
            [_wishart_ratio(components, *pair, min(size, draws - start), random) for pair in pairs],
            1,
        )
        for start in range(0, draws, size)
    ]
    eigenvalues = np.concatenate(batches)
    eigenvalues[:, 0] = np.maximum(eigenvalues[:, 0] * dofs[0] / dofs[1], 1e-300)
    parts = component_deviances(eigenvalues, *dofs)
    steps = parts.sum(axis=-1)
    return Null(np.c_[steps, steps.sum(axis=-1)], parts[..., 0], eigenvalues[:, 0, [-1, 0]])


def _wishart_ratio(
    components: int, below: int, above: int, draws: int, random: np.random.Generator
) -> Floats:
    """Eigenvalues of W(above) against W(below), largest first; zero beyond its rank."""
    lower, factor = (_bartlett(components, dof, draws, random) for dof in (below, above))
    # Forward substitution for all draws at once; LAPACK would be called once per draw.
    for i in range(components):
        factor[i] -= np.einsum("kd,kjd->jd", lower[i, :i], factor[:i])
        factor[i] /= lower[i, i]
    eigenvalues = np.zeros((draws, components))
    squares = np.einsum("kid,kjd->dij", factor, factor)
    eigenvalues[:, : factor.shape[1]] = np.linalg.eigvalsh(squares)[:, ::-1].clip(0)
    return eigenvalues


def _bartlett(components: int, dof: int, draws: int, random: np.random.Generator) -> Floats:
    """Lower factors A, as (row, column, draw), with AA' Wishart; singular if dof < components."""
    factor = np.zeros((components, min(dof, components), draws))
    for j in range(factor.shape[1]):
        factor[j, j] = np.sqrt(random.chisquare(dof - j, draws))
        factor[j + 1 :, j] = random.standard_normal((components - j - 1, draws))
    return factor
