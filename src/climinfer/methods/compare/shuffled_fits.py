"""The residual cross-products of many shuffled pairs of series at once.

A regression needs only the cross-products M = [X Y]'[X Y] of its predictors and responses.
Eliminating predictor p from that matrix, as in a Cholesky factorisation,

    M[i, j] -= M[i, p] M[j, p] / M[p, p]    for i, j > p,

leaves the cross-products of what it does not explain. Predictors that two series keep apart are
eliminated in each series, and those that they have in common are eliminated from the sum of both.

Draws lie along the last axis, so that one instruction serves several.
"""

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.compiled import kernel

FIRST_ALONE, SECOND_ALONE = -2, -1
"""Where the factors of Q and Q* lie in the result of `residual_factors`."""
_LANES = 64
"""Draws that are worked on together; their matrices fit in the processor's cache."""
_NEGLIGIBLE = 1e-11
"""A pivot is rounding if it is below this share of its column's sum of squares in both series."""


@kernel
def _eliminate(products: Floats, start: int, stop: int, negligible: Floats) -> None:
    """Eliminate the columns from `start` to before `stop`, in place.

    A predictor that a draw has no information on, such as eruptions in years without any, has a
    negligible pivot and is passed over.

    products: the lower triangles of M, as (row, column, lane).
    negligible: (column,), the largest pivot that counts as zero.
    """
    size = len(products)
    inverse = np.empty(_LANES)
    multiplier = np.empty(_LANES)
    for pivot in range(start, stop):
        for lane in range(_LANES):
            square = products[pivot, pivot, lane]
            inverse[lane] = 1 / square if square > negligible[pivot] else 0.0
        for row in range(pivot + 1, size):
            for lane in range(_LANES):
                multiplier[lane] = products[row, pivot, lane] * inverse[lane]
            for column in range(pivot + 1, row + 1):
                for lane in range(_LANES):
                    products[row, column, lane] -= multiplier[lane] * products[column, pivot, lane]


@kernel
def _store_factor(products: Floats, factor: Floats, first_draw: int) -> None:
    """Store the Cholesky factor of the residual cross-products, M[i, j] / sqrt(M[j, j]).

    products: (row, column, lane), with every column eliminated and the responses last.
    factor: (component, component, draw), which receives the lanes from `first_draw` on.
    """
    components, _, draws = factor.shape
    predictors = len(products) - components
    for row in range(components):
        for column in range(row + 1):
            for lane in range(min(_LANES, draws - first_draw)):
                entry = products[predictors + row, predictors + column, lane]
                pivot = products[predictors + column, predictors + column, lane]
                factor[row, column, first_draw + lane] = entry / np.sqrt(pivot)


@kernel
def residual_factors(
    first_products: Floats, total_products: Floats, apart: Ints, components: int
) -> Floats:
    """Cholesky factors of the residual cross-products under each hypothesis.

    first_products: M of the first series in each draw, as (entry, draw). The entries are those of
        the lower triangle, row by row, with the responses last.
    total_products: M of both series together, as (entry,), which no shuffle changes.
    apart: (hypothesis,), how many leading predictors the series keep apart, rising to all.

    Returns (hypothesis + 2, component, component, draw). In the symbols of `nested` these are the
    factors of E[i], ..., E[2], E[1], and then those of Q and Q*.
    """
    size = apart[-1] + components
    draws = first_products.shape[1]
    factors = np.zeros((len(apart) + 2, components, components, draws))
    first = np.zeros((size, size, _LANES))
    second = first.copy()
    pooled = first.copy()
    negligible = np.empty(size)
    for row in range(size):
        diagonal_entry = row * (row + 3) // 2
        negligible[row] = _NEGLIGIBLE * total_products[diagonal_entry]

    for first_draw in range(0, draws, _LANES):
        # Unpack the triangles. The second series has whatever the first was not dealt.
        lanes = min(_LANES, draws - first_draw)
        entry = 0
        for row in range(size):
            for column in range(row + 1):
                dealt = first_products[entry, first_draw : first_draw + lanes]
                total = total_products[entry]
                for lane in range(lanes):
                    first[row, column, lane] = dealt[lane]
                    second[row, column, lane] = total - dealt[lane]
                entry += 1

        # Each hypothesis keeps more predictors apart, so it goes on where the last one stopped.
        eliminated = 0
        for hypothesis in range(len(apart)):
            _eliminate(first, eliminated, apart[hypothesis], negligible)
            _eliminate(second, eliminated, apart[hypothesis], negligible)
            eliminated = apart[hypothesis]
            for row in range(eliminated, size):
                for column in range(eliminated, row + 1):
                    for lane in range(_LANES):
                        pooled[row, column, lane] = (
                            first[row, column, lane] + second[row, column, lane]
                        )
            _eliminate(pooled, eliminated, size, negligible)
            _store_factor(pooled, factors[hypothesis], first_draw)

        _eliminate(first, eliminated, size, negligible)
        _eliminate(second, eliminated, size, negligible)
        _store_factor(first, factors[FIRST_ALONE], first_draw)
        _store_factor(second, factors[SECOND_ALONE], first_draw)
    return factors
