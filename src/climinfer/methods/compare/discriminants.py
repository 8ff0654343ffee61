"""Covariance discriminant analysis: the few patterns that carry a step's deviance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.compare.nested import Fit, block_rows


@dataclass(frozen=True)
class Discriminants:
    """The modes of one block, strongest first, along the first axis."""

    strengths: Floats
    """The singular values s; a mode carries the deviance n log(1 + s^2)."""
    patterns: Floats
    """Responses per component, each the size of one standard deviation of the noise."""
    conditions: Floats
    """Predictor values to which the two fits' responses differ by s times the pattern."""
    coefficients: Floats
    """The block's coefficients in the two fits, as (2, K, S), with earlier blocks common."""

    @property
    def amplitudes(self) -> Floats:
        """How each predictor drives each mode in the two fits, as (2, K, mode)."""
        return self.coefficients @ np.linalg.inv(self.patterns)


def noise_patterns(first: Fit, second: Fit) -> Floats:
    """Patterns in order of falling variance ratio, with unit variance in the first fit."""
    reference = first.cross_products / first.dof
    vectors = linalg.eigh(second.cross_products / second.dof, reference)[1][:, ::-1]
    patterns = (reference @ vectors).T
    return patterns * _signs(patterns)


def block_discriminants(first: Fit, second: Fit, blocks: Sequence[Ints]) -> list[Discriminants]:
    tested, rows = block_rows(blocks)
    dof = first.dof + second.dof
    covariances = np.array(
        [fit.unscaled_covariance[np.ix_(tested, tested)] for fit in (first, second)]
    )
    coefficients = np.array([first.coefficients[tested], second.coefficients[tested]])
    factor = np.linalg.cholesky(covariances.sum(axis=0))
    z = np.linalg.solve(factor, coefficients[1] - coefficients[0])
    pooled, result = first.cross_products + second.cross_products, []
    for block in rows:
        root = np.linalg.cholesky(pooled / dof)
        u, values, vt = np.linalg.svd(np.linalg.solve(root, z[block].T).T / np.sqrt(dof))
        patterns, rank = vt @ root.T, len(values)
        conditions = np.zeros((len(patterns), len(u)))
        conditions[:rank] = np.linalg.solve(factor[block, block].T, u[:, :rank]).T / np.sqrt(dof)
        earlier = slice(0, block.start)
        pull = covariances[:, block, earlier] @ np.linalg.solve(
            factor[earlier, earlier].T, z[earlier]
        )
        signs = _signs(patterns)
        result.append(
            Discriminants(
                np.pad(values, (0, len(patterns) - rank)),
                patterns * signs,
                conditions * signs,
                coefficients[:, block] + np.array([1, -1])[:, None, None] * pull,
            )
        )
        pooled = pooled + z[block].T @ z[block]
    return result


def _signs(patterns: Floats) -> Floats:
    """Signs are arbitrary; these make each pattern's largest entry positive on every machine."""
    return np.sign(np.take_along_axis(patterns, np.abs(patterns).argmax(axis=1)[:, None], axis=1))
