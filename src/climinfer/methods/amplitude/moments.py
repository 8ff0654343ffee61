"""The indicators' weighted covariances and known variances, for many samples at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.shared.variance import Variance

NO_ERROR = Variance(0.0, np.inf)


@dataclass(frozen=True)
class Indicators:
    series: Floats
    """(sample, indicator, step): the simulation, the observations, and any all-forcing
    simulation."""
    known: Floats
    """Their specific variances as (sample, indicator). That of the observations is weighted."""
    weights: Floats
    """Equation 2.4.12, as (sample, step)."""
    known_dof: float = np.inf
    """Of the simulation's internal variance."""
    calibration_error: Variance = NO_ERROR
    """The relative error that a proxy's calibration gives to its covariance with the simulation."""

    @classmethod
    def of(
        cls,
        series: Floats,
        internal: Floats,
        noise: Floats,
        known_dof: float,
        weighted: bool = True,
    ) -> "Indicators":
        """From `internal` variances as (sample, indicator), and the proxy's `noise` as (sample,
        step)."""
        specific = internal[:, 1:2] + noise
        weights = internal[:, 1:2] / specific if weighted else np.ones(noise.shape)
        known = internal.copy()
        known[:, 1] = np.average(specific, 1, weights**2)
        return cls(series, known, weights, known_dof)

    @property
    def count(self) -> int:
        return self.series.shape[2]

    @cached_property
    def covariance(self) -> Floats:
        """Equation 2.6.1, with the corrections that give the divisor n - 1 under equal weights."""
        result = weighted_covariance(self.series, np.ones_like(self.weights))
        result[:, 1] = result[:, :, 1] = weighted_covariance(self.series, self.weights)[:, 1]
        result[:, 1, 1] = weighted_covariance(self.series[:, 1:2], self.weights**2)[:, 0, 0]
        return result

    @cached_property
    def u_r(self) -> Floats:
        """The correlation statistic of the appendix, standard normal if the simulation has no
        response."""
        x, z, roots = self.series[:, 0], self.series[:, 1], np.sqrt(self.weights)
        scaled = roots * (z - np.average(z, 1, roots, keepdims=True))
        return np.vecdot(scaled, x) / np.sqrt(self.known[:, 0] * np.vecdot(scaled, scaled))


def weighted_covariance(series: Floats, weights: Floats) -> Floats:
    shares = (weights / weights.sum(axis=1, keepdims=True))[:, None]
    departures = series - np.vecdot(series, shares)[..., None]
    return (departures * shares) @ departures.mT / (1 - np.vecdot(shares, shares))[..., None]


def internal_variance(members: Floats) -> tuple[float, float]:
    """Equation 2.3.3 for (member, step) values, each member centred, and its degrees of freedom."""
    count, steps = members.shape
    return float(np.sum(member_residuals(members) ** 2) / (steps * (count - 1))), (steps - 1) * (
        count - 1
    )


def member_residuals(members: Floats) -> Floats:
    centred = members - members.mean(axis=1, keepdims=True)
    return centred - centred.mean(axis=0)


def autocorrelation(series: Floats, lag: int) -> Floats:
    """Along the last axis."""
    centred = series - series.mean(axis=-1, keepdims=True)
    return np.vecdot(centred[..., lag:], centred[..., :-lag]) / np.maximum(
        np.vecdot(centred, centred), 1e-300
    )


def long_run_products(first: Floats, others: Floats) -> Floats:
    """The products of (..., series, step) `others`, with each lag weighted by `first`'s
    autocorrelation. All are about their means.

    Over a series' own sum of squares this is Bartlett's `1 + 2 sum_k r1(k) r2(k) n / (n - k)`, the
    factor by which memory raises the variance of a covariance. The lags run to n / 4 (Pyper and
    Peterman 1998).
    """
    count, products = first.shape[-1], others @ others.mT
    for lag in range(1, count // 4 + 1):
        lagged = others[..., lag:] @ others[..., :-lag].mT
        weight = autocorrelation(first, lag) * count / (count - lag)
        products += np.asarray(weight)[..., None, None] * (lagged + lagged.mT)
    return products
