"""Names for array types, and small operations on arrays."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ratio(total: Floats, weight: Floats, enough: Bools | bool = True) -> Floats:
    """`total / weight`, missing where there is no weight or not `enough`."""
    result = np.full(np.broadcast_shapes(total.shape, weight.shape), np.nan)
    return np.divide(total, weight, out=result, where=(weight > 0) & enough)


def change_weights(before: Bools, after: Bools) -> Floats:
    """The weights w for which w @ series is its mean over `after` less its mean over `before`."""
    return after / after.sum() - before / before.sum()


def consecutive(numbers: Ints) -> list[slice]:
    """Slices of `numbers` within which each is one more than the one before."""
    edges = [0, *(np.flatnonzero(np.diff(numbers) != 1) + 1).tolist(), len(numbers)]
    return [slice(start, stop) for start, stop in pairwise(edges) if stop > start]


def signs_of_largest(vectors: Floats) -> Floats:
    """The sign of each row's element of largest size: from (vector, element) to (vector, 1).

    An eigenvector's sign is arbitrary. Multiplying by these makes it the same on every machine.
    """
    largest = np.abs(vectors).argmax(axis=1)
    return np.sign(np.take_along_axis(vectors, largest[:, None], axis=1))
