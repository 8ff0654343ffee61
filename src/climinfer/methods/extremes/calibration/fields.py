"""Fields of dependent extremes on standard Gumbel margins (Wang et al. 2020, section 4).

Both kinds take (site, site) distances, and give `count` independent fields as (field, site).
"""

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats


def normal_to_gumbel(normals: Floats) -> Floats:
    """The standard Gumbel values with the same probabilities, -log(-log Phi(z))."""
    return -np.log(-special.log_ndtr(normals))


def gumbel_to_normal(gumbels: Floats) -> Floats:
    return special.ndtri_exp(-np.exp(-gumbels))


def gaussian_copula(
    distances: Floats, reach: float, count: int, random: np.random.Generator
) -> Floats:
    """Normal fields with the correlation exp(-distance / reach), put on Gumbel margins."""
    root = np.linalg.cholesky(np.exp(-distances / reach))
    return normal_to_gumbel(random.standard_normal((count, len(distances))) @ root.T)


def geometric_gaussian(
    distances: Floats, reach: float, bound: float, count: int, random: np.random.Generator
) -> Floats:
    """The geometric Gaussian max-stable process, whose extremal coefficient rises to `bound`.

    A field is the maximum over storms i of W_i(s) - v / 2 - log A_i. The A_i are the arrivals of a
    Poisson process, and each W_i is normal with the covariance v exp(-h / reach) at distance h. The
    extremal coefficient is then 2 Phi(sqrt(v (1 - exp(-h / reach)) / 2)), which fixes v.

    The draws are exact, by the algorithm of extremal functions (Dombry, Engelke and Oesting 2016).
    Site by site, it draws storms in falling order of their height there, for as long as they could
    raise the field at that site.
    """
    variance = 2 * special.ndtri(bound / 2) ** 2
    covariance = variance * np.exp(-distances / reach)
    root = np.linalg.cholesky(covariance)
    sites = len(distances)
    fields = np.full((count, sites), -np.inf)
    for site in range(sites):
        active = np.arange(count)  # The fields that a further storm could still raise here.
        arrivals = random.exponential(size=count)
        while True:
            high_enough = -np.log(arrivals) > fields[active, site]
            if not high_enough.any():
                break
            active, arrivals = active[high_enough], arrivals[high_enough]
            # Seen from this site, W has its covariance with the site for a mean.
            storms = random.standard_normal((len(active), sites)) @ root.T + covariance[site]
            storms -= storms[:, [site]] + np.log(arrivals)[:, None]
            # A storm that tops the field at an earlier site has been allowed for there.
            new = (storms[:, :site] < fields[active, :site]).all(axis=1)
            fields[active[new]] = np.maximum(fields[active[new]], storms[new])
            arrivals = arrivals + random.exponential(size=len(active))
    return fields
