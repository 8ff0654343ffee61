"""The distribution of the change in one more run, of a model from a new family."""

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.methods.uncertainty.fit import Fit
from climinfer.methods.uncertainty.intervals import covariance
from climinfer.methods.uncertainty.likelihood import (
    CHANGE,
    FAMILY,
    HALF_NORMAL_MEAN,
    HALF_NORMAL_SD,
    MEMBER,
    MODEL,
    TILT,
    YEAR,
)

POINTS = 801


def predictive_density(restricted: Fit) -> tuple[Floats, Floats]:
    """Changes and their density, allowing for error in the estimated mean and total variance."""
    theta, sample = restricted.theta, restricted.problem.sample
    weights = np.zeros(len(theta))
    weights[[FAMILY, MODEL, MEMBER]] = 1
    weights[YEAR:] = 1 / sample.values.shape[1] / len(theta[YEAR:])
    total = weights @ theta
    dof = float(2 * total**2 / (weights @ covariance(restricted) @ weights))
    dof = min(max(sample.families - 1 if np.isnan(dof) else dof, 2), sample.models - 1)
    eta = theta[TILT] * np.sqrt(theta[MODEL]) / HALF_NORMAL_SD
    normal = total + restricted.standard_error**2 - theta[MODEL] * theta[TILT] ** 2
    scale = np.sqrt(normal + eta**2)
    reach = max(special.stdtrit(dof, 0.9995), 6) * scale
    offsets = np.linspace(-reach, reach, POINTS)
    # A skew-normal over a chi-distributed scale, which without skew is Student's t.
    stretches = np.sqrt(special.chdtri(dof, (np.arange(400) + 0.5) / 400) / dof)[:, None]
    z = (offsets * stretches + eta * HALF_NORMAL_MEAN) / scale
    densities = np.exp(-(z**2) / 2) * special.ndtr(z * eta / np.sqrt(normal)) * stretches
    return theta[CHANGE] + offsets, densities.mean(axis=0) * HALF_NORMAL_MEAN / scale


def predictive_quantiles(changes: Floats, density: Floats, shares: Floats) -> Floats:
    cumulative = (np.cumsum(density) - density / 2) * (changes[1] - changes[0])
    return np.interp(shares, cumulative + (1 - cumulative[-1]) / 2, changes)
