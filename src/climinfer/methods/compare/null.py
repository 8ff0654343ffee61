"""The distribution of the deviances when two series do come from one process.

The symbols and axes are those of `nested`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.compare.nested import NOISE_STEP, mode_deviances

_BATCH_VALUES = 2**16
"""About the number of entries in a batch of drawn matrices."""
_LEAST_BATCH = 64
_TIE = 1e-7
"""A shuffle that deals the years as they were gives the observed deviance, up to this rounding."""
_LEAST_RATIO = 1e-300
"""Keeps the logarithm finite where a drawn variance ratio rounds to 0."""


@dataclass(frozen=True)
class Null:
    """Draws of a pair's statistics under the null hypothesis, by Monte Carlo or by shuffling."""

    deviances: Floats
    """(draw, step + 1)"""
    leading: Floats
    """(draw, step): the deviance of each step's first mode."""
    smallest_ratio: Floats
    """(draw,): the smallest ratio of noise variances."""
    largest_ratio: Floats
    """(draw,)"""

    def thresholds(self, levels: Floats) -> Floats:
        """The 1 - level quantile of each deviance. The levels and the result are (step + 1,)."""
        return np.array(
            [
                np.quantile(drawn, 1 - level)
                for drawn, level in zip(self.deviances.T, levels, strict=True)
            ]
        )

    def exact_thresholds(self, levels: Floats) -> Floats:
        """The thresholds that a deviance exceeds just when its `p_values` is at most the level.

        Each is the m-th largest draw, with m = floor(level (draws + 1)). The levels and the result
        are (step + 1,).
        """
        draws = len(self.deviances)
        # The small addition keeps a whole number from being rounded down.
        ranks = np.floor(levels * (draws + 1) + 1e-9).astype(np.int64)
        falling = np.sort(self.deviances, axis=0)[::-1]
        return falling[ranks - 1, np.arange(len(levels))] * (1 + _TIE)

    def p_values(self, observed: Floats) -> Floats:
        """p = (1 + draws with at least the observed deviance) / (1 + draws).

        The observed deviances and the result are (pair, step + 1).
        """
        draws = len(self.deviances)
        draws_below = [
            np.searchsorted(np.sort(drawn) * (1 + _TIE), observed_of_step)
            for drawn, observed_of_step in zip(self.deviances.T, observed.T, strict=True)
        ]
        return (draws + 1 - np.array(draws_below).T) / (draws + 1)

    def leading_thresholds(self, alpha: float) -> Floats:
        """The 1 - alpha quantile of the first mode's deviance, as (step,).

        That of the noise is missing, since its modes are judged by their variance ratios.
        """
        of_blocks = self.leading[:, NOISE_STEP + 1 :]
        return np.r_[np.nan, np.nanquantile(of_blocks.T, 1 - alpha, axis=1)]


def draw_null(
    components: int,
    dofs: tuple[int, int],
    block_sizes: Sequence[int],
    draws: int,
    random: np.random.Generator,
) -> Null:
    """The Monte Carlo draws of DelSole and Tippett (2024), Sect. B6, Eqs. B24 to B27.

    No linear map of the components changes a deviance, so the noise covariance can be taken as the
    identity. With W(k) for the S x S Wishart distribution with k degrees of freedom, and K[i] for
    the number of predictors in block i,

        noise    Q ~ W(v)                                Q* ~ W(v*)
        block i  E[i] ~ W(n + K[1] + ... + K[i-1])       E[i+1] - E[i] ~ W(K[i])

    The two matrices of a step are independent. So are the steps' deviances (Sect. B7), and each
    step therefore draws a new pair of matrices. The paper counts the noise as its first hypothesis,
    so block i and K[i] here are its block i + 1 and K[i+1].

    dofs: v and v*.
    block_sizes: K[i], in the order of testing.
    """
    first_dof, second_dof = dofs
    wishart_dofs = [(first_dof, second_dof)]
    pooled_dof = first_dof + second_dof
    for block_size in block_sizes:
        wishart_dofs.append((pooled_dof, block_size))
        pooled_dof += block_size

    batch_size = max(_LEAST_BATCH, _BATCH_VALUES // components**2)
    batches = []
    for start in range(0, draws, batch_size):
        count = min(batch_size, draws - start)
        by_step = [
            _wishart_eigenvalues(components, denominator_dof, numerator_dof, count, random)
            for denominator_dof, numerator_dof in wishart_dofs
        ]
        batches.append(np.stack(by_step, axis=1))
    eigenvalues = np.concatenate(batches)  # (draw, step, mode)

    # The noise step sets Q* / v* against Q / v, where the draws set Q* against Q.
    ratios = np.maximum(eigenvalues[:, NOISE_STEP] * first_dof / second_dof, _LEAST_RATIO)
    eigenvalues[:, NOISE_STEP] = ratios
    by_mode = mode_deviances(eigenvalues, first_dof, second_dof)
    deviances = by_mode.sum(axis=-1)
    return Null(
        deviances=np.c_[deviances, deviances.sum(axis=-1)],
        leading=by_mode[..., 0],
        smallest_ratio=ratios[:, -1],
        largest_ratio=ratios[:, 0],
    )


def _wishart_eigenvalues(
    components: int,
    denominator_dof: int,
    numerator_dof: int,
    draws: int,
    random: np.random.Generator,
) -> Floats:
    """The r of A A' q = r L L' q, for independent A A' ~ W(numerator_dof) and L L' ~
    W(denominator_dof). They are the eigenvalues of M'M, with M = inverse(L) A.

    Returns (draw, mode), largest first, and zero beyond the rank of A.
    """
    lower = _bartlett_factors(components, denominator_dof, draws, random)  # L
    quotient = _bartlett_factors(components, numerator_dof, draws, random)  # A, which becomes M
    # Forward substitution for all draws at once; LAPACK would be called once per draw.
    for row in range(components):
        quotient[row] -= np.einsum("kd,kjd->jd", lower[row, :row], quotient[:row])
        quotient[row] /= lower[row, row]
    rank = quotient.shape[1]
    products = np.einsum("kid,kjd->dij", quotient, quotient)
    eigenvalues = np.zeros((draws, components))
    eigenvalues[:, :rank] = np.linalg.eigvalsh(products)[:, ::-1].clip(0)
    return eigenvalues


def _bartlett_factors(components: int, dof: int, draws: int, random: np.random.Generator) -> Floats:
    """Lower triangular A with A A' ~ W(dof), by Bartlett's decomposition.

    Counting from 0, A[j, j]^2 is chi-square with dof - j degrees of freedom, and the entries below
    it are standard normal. Returns (row, column, draw), with only `dof` columns if that is below S.
    """
    rank = min(dof, components)
    factors = np.zeros((components, rank, draws))
    for j in range(rank):
        factors[j, j] = np.sqrt(random.chisquare(dof - j, draws))
        factors[j + 1 :, j] = random.standard_normal((components - j - 1, draws))
    return factors
