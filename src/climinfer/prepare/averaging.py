"""Weighted means over cells that may be missing, shared by regridding and area means."""

from typing import Any

import numpy as np

from climinfer.core.arrays import Floats, Ints, ratio
from climinfer.io.grids import Space
from climinfer.io.run import Run


def averaged(run: Run, weights: Any, space: Space, min_coverage: float = 0) -> Run:
    """The run under (target, cell) `weights`, whose rows sum to 1 where cells cover the target."""
    full = np.asarray(weights.sum(axis=1))

    def means(_: Ints, values: Floats) -> Floats:
        valid = ~np.isnan(values)
        if valid.all():
            total, covered = (weights @ values.T).T, full
        else:
            total = (weights @ np.where(valid, values, 0).T).T
            covered = (weights @ valid.T.astype(float)).T
        return ratio(total, covered, covered >= min_coverage - 1e-6)

    return run.mapped(means, space=space)
