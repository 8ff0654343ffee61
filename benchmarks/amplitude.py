"""Fits of the two-factor model beside R's sem."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.measure import Figure, at_two_sizes, fastest, in_r, race
from climinfer.core.arrays import Floats
from climinfer.methods.amplitude.models import Fits, fit_covariances

KNOWN = np.array([0.0113, 0.0134, 0.0134])
LOADINGS = np.array([[0.1063, 0.1572, 0.1811], [0, 0.1278, 0.1258]])


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    yield from at_two_sizes("{:,} fits of fa32-1", fits, 1000, scratch)
    seconds, ours = fastest(fits(1000))
    theirs = in_r("amplitude.R", ["sem"], scratch, covariances=_covariances(1000).reshape(-1, 9))
    yield from race("1,000 fits with their sets", seconds, "sem", theirs["seconds"][0], 20)
    gaps = np.abs(ours.amplitude[:, 0] / theirs["ratios"] - 1)
    yield Figure("  improper solutions, which sem gives as estimates", np.isnan(gaps).sum())
    yield Figure("  largest relative difference in the rest", np.nanmax(gaps), at_most=1e-3)


def fits(count: int) -> Callable[[], Fits]:
    covariances, known = _covariances(count), np.tile(KNOWN, (count, 1))
    return lambda: fit_covariances("fa32-1", covariances, known, 100, 0.95)


def _covariances(count: int) -> Floats:
    return stats.wishart(99, (LOADINGS.T @ LOADINGS + np.diag(KNOWN)) / 99, seed=0).rvs(count)
