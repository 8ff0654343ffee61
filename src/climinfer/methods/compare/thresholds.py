"""Thresholds and p-values of the deviances: by chi-square, by Monte Carlo and by shuffling.

The symbols and axes are those of `nested`. Throughout, `levels` is (step + 1,), as from
`significance_levels`, and `pairs` is (pair, 2), the numbers of the first and the second series.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import chdtrc, chdtri

from climinfer.core.arrays import Floats, Ints
from climinfer.core.seeds import Stream
from climinfer.methods.compare.nested import TOTAL, Deviances
from climinfer.methods.compare.null import Null, draw_null
from climinfer.methods.compare.permutation import Shuffler


@dataclass(frozen=True)
class ChiSquare:
    """What the asymptotic distribution says of each pair."""

    dofs: Ints
    """(step + 1,)"""
    threshold: Floats
    """(step + 1,), the same for all pairs."""
    p_value: Floats
    """(pair, step + 1)"""


@dataclass(frozen=True)
class Drawn:
    """What draws of the null distribution say of each pair; NaN where there were none."""

    threshold: Floats
    """(pair, step + 1)"""
    p_value: Floats
    """(pair, step + 1)"""
    leading_threshold: Floats
    """(pair, step): for the deviance of each step's first mode."""
    smallest_ratio_threshold: Floats
    """(pair,): a smallest ratio of noise variances below this is significant."""
    largest_ratio_threshold: Floats
    """(pair,): so is a largest one above this."""

    @classmethod
    def missing(cls, pairs: int, steps: int) -> Self:
        return cls(
            threshold=np.full((pairs, steps + 1), np.nan),
            p_value=np.full((pairs, steps + 1), np.nan),
            leading_threshold=np.full((pairs, steps), np.nan),
            smallest_ratio_threshold=np.full(pairs, np.nan),
            largest_ratio_threshold=np.full(pairs, np.nan),
        )

    def set_discriminant_thresholds(self, pairs: Ints | int, null: Null, alpha: float) -> None:
        """The noise ratios have alpha / 2 on either side, as in the paper's Fig. 11."""
        self.leading_threshold[pairs] = null.leading_thresholds(alpha)
        self.smallest_ratio_threshold[pairs] = np.nanquantile(null.smallest_ratio, alpha / 2)
        self.largest_ratio_threshold[pairs] = np.nanquantile(null.largest_ratio, 1 - alpha / 2)


def significance_levels(alpha: float, steps: int) -> Floats:
    """The level of each step, and last `alpha` for the total, as (step + 1,).

    The steps are independent, so at 1 - (1 - alpha)^(1 / steps) each, they have the level `alpha`
    together (DelSole and Tippett 2024, Sect. B7).
    """
    step_level = 1 - (1 - alpha) ** (1 / steps)
    return np.r_[np.full(steps, step_level), alpha]


def by_chi_square(deviances: Deviances, levels: Floats, block_sizes: Sequence[int]) -> ChiSquare:
    """The distribution for long series (DelSole and Tippett 2024, Eq. 4).

    A step's degrees of freedom are the parameters that it makes common: S (S + 1) / 2 for the
    noise, and S K for a block of K predictors. Those of the total are their sum.
    """
    _, _, components = deviances.by_mode.shape
    noise_dof = components * (components + 1) // 2
    step_dofs = [noise_dof, *(components * size for size in block_sizes)]
    dofs = np.array([*step_dofs, sum(step_dofs)])
    return ChiSquare(dofs, threshold=chdtri(dofs, levels), p_value=chdtrc(dofs, deviances.by_step))


def by_monte_carlo(
    deviances: Deviances,
    levels: Floats,
    block_sizes: Sequence[int],
    dofs: Ints,
    draws: int,
    stream: Stream,
) -> Drawn:
    """The distribution for Gaussian noise (DelSole and Tippett 2024, Sect. B6); see `draw_null`.

    dofs: v and v*, as (pair, 2). The draws depend on nothing else about a pair, so pairs with the
        same ones share their draws.
    """
    pair_count, steps, components = deviances.by_mode.shape
    drawn = Drawn.missing(pair_count, steps)
    distinct_dofs, group_of_pair = np.unique(dofs, axis=0, return_inverse=True)
    for group, (first_dof, second_dof) in enumerate(distinct_dofs.tolist()):
        random = stream.random(first_dof, second_dof)
        null = draw_null(components, (first_dof, second_dof), block_sizes, draws, random)
        in_group = np.flatnonzero(group_of_pair == group)
        drawn.threshold[in_group] = null.thresholds(levels)
        drawn.p_value[in_group] = null.p_values(deviances.by_step[in_group])
        drawn.set_discriminant_thresholds(in_group, null, alpha=levels[TOTAL])
    return drawn


def by_shuffling(
    deviances: Deviances, levels: Floats, pairs: Ints, shuffler: Shuffler, discriminants: bool
) -> Drawn:
    """The distribution of `permutation`, for the pairs that have enough years to shuffle.

    Without `discriminants`, only the deviances get thresholds.
    """
    pair_count, steps, _ = deviances.by_mode.shape
    drawn = Drawn.missing(pair_count, steps)
    for pair, (first, second) in enumerate(pairs.tolist()):
        if not shuffler.block_years(first, second):
            continue
        null = shuffler.null(first, second, discriminants)
        drawn.threshold[pair] = null.exact_thresholds(levels)
        drawn.p_value[pair] = null.p_values(deviances.by_step[[pair]])
        if discriminants:
            drawn.set_discriminant_thresholds(pair, null, alpha=levels[TOTAL])
    return drawn
