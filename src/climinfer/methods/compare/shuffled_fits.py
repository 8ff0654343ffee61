"""The residual cross-products of many shuffled pairs of series at once.

A regression needs only the cross-products of its predictors and responses. Eliminating a predictor
from that matrix, as in a Cholesky factorisation, leaves the cross-products of what it does not
explain. Predictors that two series keep apart are eliminated in each on its own, and those that
they have in common are eliminated from the sum.

Draws lie along the last axis, so that one instruction serves several.
"""

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.compiled import kernel

_LANES = 64
"""Draws that are worked on together; their matrices fit in the processor's cache."""


@kernel
def _eliminate(products: Floats, first: int, stop: int, negligible: Floats) -> None:
    """Eliminate the columns from `first` to before `stop` of lower triangles, in place.

    A predictor that a draw has no information on, such as eruptions in years without any, has a
    negligible pivot and is passed over.
    """
    size = len(products)
    inverse, factor = np.empty(_LANES), np.empty(_LANES)
    for pivot in range(first, stop):
        for lane in range(_LANES):
            square = products[pivot, pivot, lane]
            inverse[lane] = 1 / square if square > negligible[pivot] else 0.0
        for row in range(pivot + 1, size):
            for lane in range(_LANES):
                factor[lane] = products[row, pivot, lane] * inverse[lane]
            for column in range(pivot + 1, row + 1):
                for lane in range(_LANES):
                    products[row, column, lane] -= factor[lane] * products[column, pivot, lane]


@kernel
def _keep_factor(products: Floats, factor: Floats, start: int) -> None:
    """Store the Cholesky factor of the responses' eliminated block for the draws from `start`."""
    components = len(factor)
    offset = len(products) - components
    for row in range(components):
        for column in range(row + 1):
            for lane in range(min(_LANES, factor.shape[2] - start)):
                entry = products[offset + row, offset + column, lane]
                pivot = products[offset + column, offset + column, lane]
                factor[row, column, start + lane] = entry / np.sqrt(pivot)


@kernel
def residual_factors(first: Floats, total: Floats, apart: Ints, components: int) -> Floats:
    """Cholesky factors of the residual cross-products under each hypothesis.

    first: the first series's cross-products in each draw, as (entry, draw). The entries are those
        of the lower triangle, row by row, with the responses last.
    total: those of both series together, as (entry,), which no shuffle changes.
    apart: for each hypothesis, how many leading predictors the series keep apart, rising to all.

    Returns (matrix, component, component, draw): one matrix for each hypothesis, then those of the
    first and the second series alone.
    """
    size, draws = apart[-1] + components, first.shape[1]
    factors = np.zeros((len(apart) + 2, components, components, draws))
    one = np.zeros((size, size, _LANES))
    other, pooled = one.copy(), one.copy()
    negligible = np.empty(size)
    for row in range(size):
        negligible[row] = 1e-11 * total[row * (row + 3) // 2]

    for start in range(0, draws, _LANES):
        entry, lanes = 0, min(_LANES, draws - start)
        for row in range(size):
            for column in range(row + 1):
                drawn, both = first[entry, start : start + lanes], total[entry]
                for lane in range(lanes):
                    one[row, column, lane] = drawn[lane]
                    other[row, column, lane] = both - drawn[lane]
                entry += 1
        eliminated = 0
        for hypothesis in range(len(apart)):
            _eliminate(one, eliminated, apart[hypothesis], negligible)
            _eliminate(other, eliminated, apart[hypothesis], negligible)
            eliminated = apart[hypothesis]
            for row in range(eliminated, size):
                for column in range(eliminated, row + 1):
                    for lane in range(_LANES):
                        pooled[row, column, lane] = (
                            one[row, column, lane] + other[row, column, lane]
                        )
            _eliminate(pooled, eliminated, size, negligible)
            _keep_factor(pooled, factors[hypothesis], start)
        _eliminate(one, eliminated, size, negligible)
        _eliminate(other, eliminated, size, negligible)
        _keep_factor(one, factors[-2], start)
        _keep_factor(other, factors[-1], start)
    return factors
