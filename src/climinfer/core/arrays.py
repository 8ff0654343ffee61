"""Names for array types."""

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


def consecutive(numbers: Ints) -> list[slice]:
    """Slices of `numbers` within which each is one more than the one before."""
    edges = [0, *(np.flatnonzero(np.diff(numbers) != 1) + 1).tolist(), len(numbers)]
    return [slice(start, stop) for start, stop in pairwise(edges) if stop > start]
