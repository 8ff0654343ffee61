"""Fields of dependent extremes on standard Gumbel margins, as in section 4 of Wang et al.
(2020)."""

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats


def gaussian_copula(
    distances: Floats, reach: float, count: int, random: np.random.Generator
) -> Floats:
    normals = (
        random.standard_normal((count, len(distances)))
        @ np.linalg.cholesky(np.exp(-distances / reach)).T
    )
    return -np.log(-special.log_ndtr(normals))


def geometric_gaussian(
    distances: Floats, reach: float, bound: float, count: int, random: np.random.Generator
) -> Floats:
    """The max-stable process whose extremal coefficient rises to `bound`, drawn exactly.

    This is the algorithm of extremal functions (Dombry, Engelke and Oesting 2016).
    """
    covariance = 2 * special.ndtri(bound / 2) ** 2 * np.exp(-distances / reach)
    root, fields = np.linalg.cholesky(covariance), np.full((count, len(distances)), -np.inf)
    for site, column in enumerate(covariance):
        active, arrivals = np.arange(count), random.exponential(size=count)
        while (going := -np.log(arrivals) > fields[active, site]).any():
            active, arrivals = active[going], arrivals[going]
            storms = random.standard_normal((len(active), len(root))) @ root.T + column
            storms -= storms[:, [site]] + np.log(arrivals)[:, None]
            new = (storms[:, :site] < fields[active, :site]).all(axis=1)
            fields[active[new]] = np.maximum(fields[active[new]], storms[new])
            arrivals = arrivals + random.exponential(size=len(active))
    return fields
