"""Covariance discriminant analysis: the few patterns that carry a step's deviance.

DelSole and Tippett (2024), Sect. B8. The symbols are those of `nested`. The axis `side` has the
first and then the second series.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from climinfer.core.arrays import Floats, Ints, signs_of_largest
from climinfer.methods.compare.nested import Fit, block_layout


@dataclass(frozen=True)
class Discriminants:
    """The modes of one block of predictors, strongest first.

    Modes beyond the number of predictors have a strength and a condition of zero.
    """

    strengths: Floats
    """(mode,): the singular values s. A mode carries the deviance n log(1 + s^2)."""
    patterns: Floats
    """(mode, component): responses, each the size of one standard deviation of the noise."""
    conditions: Floats
    """(mode, predictor): values of the predictors to which the second fit's response exceeds the
    first's by s times the pattern (Eq. B37)."""
    coefficients: Floats
    """(side, predictor, component): the block's coefficients, with the earlier blocks in common."""

    @property
    def responses(self) -> Floats:
        """Each fit's response to each mode's condition, as (side, mode, component)."""
        return self.conditions @ self.coefficients

    @property
    def amplitudes(self) -> Floats:
        """The coefficients as multiples of the patterns, as (side, predictor, mode).

        The predictors times these are the time series of each mode (Eq. B41).
        """
        return self.coefficients @ np.linalg.inv(self.patterns)


def noise_patterns(first: Fit, second: Fit) -> Floats:
    """The patterns of the noise step, as (mode, component), in order of falling variance ratio r.

    With G = Q / v and G* = Q* / v*, solve G* q = r G q with q' G q = 1 (Eq. B17). The pattern is
    G q, which has the size of one standard deviation of the first series's noise.
    """
    first_covariance = first.cross_products / first.dof
    second_covariance = second.cross_products / second.dof
    _, rising_vectors = linalg.eigh(second_covariance, first_covariance)
    patterns = (first_covariance @ rising_vectors[:, ::-1]).T
    return patterns * signs_of_largest(patterns)


def block_discriminants(first: Fit, second: Fit, blocks: Sequence[Ints]) -> list[Discriminants]:
    """The modes of each block, given as its columns of X, in the order of testing.

    D, L and Z = inverse(L) D are those of `nested.pair_eigenvalues`. For block i, let Li be its
    part of the diagonal of L, and let R R' = E[i] / n. Then

        U diag(s) V' = Zi inverse(R') / sqrt(n)    (the SVD of Eq. B35)
        patterns     = V' R'
        conditions   = U' inverse(Li) / sqrt(n)

    The paper takes symmetric square roots for the triangular Li and R, which gives the same modes.
    """
    tested, slices = block_layout(blocks)
    dof = first.dof + second.dof
    sides = (first, second)
    coefficients = np.array([fit.coefficients[tested] for fit in sides])
    unscaled = np.array([fit.unscaled_covariance[np.ix_(tested, tested)] for fit in sides])
    difference_root = np.linalg.cholesky(unscaled.sum(axis=0))  # L
    first_coefficients, second_coefficients = coefficients
    difference = second_coefficients - first_coefficients  # D
    z = np.linalg.solve(difference_root, difference)

    pooled = first.cross_products + second.cross_products  # E[1], and then each E[i]
    discriminants = []
    for block in slices:
        noise_root = np.linalg.cholesky(pooled / dof)  # R
        u, strengths, vt = np.linalg.svd(np.linalg.solve(noise_root, z[block].T).T / np.sqrt(dof))
        modes, predictors, rank = len(vt), len(u), len(strengths)
        patterns = vt @ noise_root.T
        conditions = np.zeros((modes, predictors))
        block_root = difference_root[block, block]  # Li
        conditions[:rank] = np.linalg.solve(block_root.T, u[:, :rank]).T / np.sqrt(dof)
        signs = signs_of_largest(patterns)
        discriminants.append(
            Discriminants(
                strengths=np.pad(strengths, (0, modes - rank)),
                patterns=patterns * signs,
                conditions=conditions * signs,
                coefficients=coefficients[:, block] + _shifts(unscaled, difference_root, z, block),
            )
        )
        pooled = pooled + z[block].T @ z[block]
    return discriminants


def _shifts(unscaled: Floats, difference_root: Floats, z: Floats, block: slice) -> Floats:
    """How a block's coefficients move when those of the earlier blocks are made common.

    This is least squares under the constraint D[earlier] = 0 (Appendix C). With C the unscaled
    covariance of one fit, the first fit gains, and the second loses,

        C[block, earlier] inverse((L L')[earlier, earlier]) D[earlier].

    unscaled: C, as (side, tested predictor, tested predictor).
    difference_root, z: L and Z.

    Returns (side, predictor of the block, component).
    """
    earlier = slice(0, block.start)
    weighted_difference = np.linalg.solve(difference_root[earlier, earlier].T, z[earlier])
    first_shift, second_shift = unscaled[:, block, earlier] @ weighted_difference
    return np.array([first_shift, -second_shift])
