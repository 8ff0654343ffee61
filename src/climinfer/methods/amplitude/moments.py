"""The indicators' weighted covariances and known variances, for many samples at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.shared.variance import Variance

INDICATORS = ("simulation", "observed", "total")
SIMULATION, OBSERVED, TOTAL = range(len(INDICATORS))
PAIR = slice(2)
"""The simulation and the observations, which are the indicators of every model."""

U_R_LIMIT = 1.65
"""Above it, U_R is significant at 5% in a one-sided test."""
NO_ERROR = Variance(0.0, np.inf)
TINY = 1e-300
"""A floor that keeps a divisor above zero."""


@dataclass(frozen=True)
class Indicators:
    """Samples of two or three indicators, with what is known of their noise."""

    series: Floats
    """(sample, indicator, step), in the order of `INDICATORS`."""
    known_variances: Floats
    """(sample, indicator): the specific variances, of what no factor explains."""
    weights: Floats
    """(sample, step): w, which is small where the proxy is noisy."""
    internal_dof: float = np.inf
    """The degrees of freedom of the simulation's known variance."""
    calibration_error: Variance = NO_ERROR
    """The squared relative error that a proxy's calibration gives to cov(x, z)."""

    @classmethod
    def of(
        cls,
        series: Floats,
        internal: Floats,
        noise: Floats,
        internal_dof: float,
        weighted: bool = True,
    ) -> "Indicators":
        """Derive the weights and the known variances from the two sources of noise.

        A simulation's specific variance is its internal variance. That of the observations changes
        with time, as v(t) = internal + noise(t), so that

            w(t) = internal / v(t), or 1 if not `weighted`      (equation 2.4.12)
            known variance = sum w(t)^2 v(t) / sum w(t)^2       (section 2.6)

        series: (sample, indicator, step).
        internal: (sample, indicator), the variances of internal variability.
        noise: (sample, step), the variance of the proxy's error.
        """
        observed_internal = internal[:, OBSERVED, None]
        specific = observed_internal + noise
        weights = observed_internal / specific if weighted else np.ones(noise.shape)
        known_variances = internal.copy()
        known_variances[:, OBSERVED] = np.average(specific, axis=1, weights=weights**2)
        return cls(series, known_variances, weights, internal_dof)

    @property
    def steps(self) -> int:
        return self.series.shape[-1]

    @cached_property
    def covariance(self) -> Floats:
        """The matrix S of equation 2.6.1, as (sample, indicator, indicator).

        The variance of z has the weights w^2, the covariances with z have w, and the rest have
        none. Under equal weights the divisor is n - 1, where the equation has n.
        """
        covariance = weighted_covariance(self.series, np.ones_like(self.weights))
        with_observed = weighted_covariance(self.series, self.weights)[:, OBSERVED]
        covariance[:, OBSERVED, :] = with_observed
        covariance[:, :, OBSERVED] = with_observed
        of_observed = weighted_covariance(self.series[:, OBSERVED, None], self.weights**2)
        covariance[:, OBSERVED, OBSERVED] = of_observed.ravel()
        return covariance

    @cached_property
    def u_r(self) -> Floats:
        """The correlation statistic of equations A.1 and A.2, as (sample,).

            U_R = sum c(t) x(t) / sqrt(internal variance of x * sum c(t)^2)

        Here c = sqrt(w) (z - mean z), and that mean has the weights sqrt(w), so c sums to 0 and x
        needs no centring. U_R is standard normal if the simulation has no response.
        """
        x, z = self.series[:, SIMULATION], self.series[:, OBSERVED]
        root_weights = np.sqrt(self.weights)
        c = root_weights * (z - np.average(z, axis=1, weights=root_weights, keepdims=True))
        return np.vecdot(c, x) / np.sqrt(self.known_variances[:, SIMULATION] * np.vecdot(c, c))


def weighted_covariance(series: Floats, weights: Floats) -> Floats:
    """S[i, j] = sum p(t) d_i(t) d_j(t) / (1 - sum p(t)^2), as (sample, indicator, indicator).

    The shares p are the weights over their sum, and d are the series less their weighted means.
    The divisor makes up for those means.

    series: (sample, indicator, step).
    weights: (sample, step).
    """
    shares = (weights / weights.sum(axis=1, keepdims=True))[:, None]
    departures = series - np.vecdot(series, shares)[..., None]
    return (departures * shares) @ departures.mT / (1 - np.vecdot(shares, shares))[..., None]


def internal_variance(members: Floats) -> Variance:
    """One member's internal variance, from the spread of k members over n steps (equation 2.3.3).

        variance = sum of the squared `member_residuals` / (n (k - 1))

    The divisor is the thesis's. But each member is centred first, which leaves the squares only
    (n - 1) (k - 1) degrees of freedom, so the estimate is low by the factor (n - 1) / n.

    members: (member, step).
    """
    k, n = members.shape
    squares = np.sum(member_residuals(members) ** 2)
    return Variance(float(squares / (n * (k - 1))), dof=(n - 1) * (k - 1))


def member_residuals(members: Floats) -> Floats:
    """(member, step) values less each member's mean in time, and then less the ensemble mean."""
    centred = members - members.mean(axis=1, keepdims=True)
    return centred - centred.mean(axis=0)


def autocorrelation(series: Floats, lag: int) -> Floats:
    """r(lag) = sum d(t) d(t + lag) / sum d(t)^2, where d is the series less its mean.

    series: (..., step). The result is (...).
    """
    centred = series - series.mean(axis=-1, keepdims=True)
    lagged_products = np.vecdot(centred[..., lag:], centred[..., :-lag])
    return lagged_products / np.maximum(np.vecdot(centred, centred), TINY)


def long_run_products(regressor: Floats, series: Floats) -> Floats:
    """The sums of products of centred series, widened by the memory they share with a regressor.

        L = C(0) + sum_k r(k) n / (n - k) (C(k) + C(k)')

    C(k)[i, j] is the sum over t of series_i(t + k) series_j(t), r is the autocorrelation of the
    regressor, and the lags k run from 1 to n / 4 (Pyper and Peterman 1998).

    For one series with the autocorrelation r2, L / C(0) = 1 + 2 sum_k r(k) r2(k) n / (n - k). This
    is Bartlett's factor, by which memory raises the variance of its covariance with the regressor.

    regressor: (..., step).
    series: (..., series, step). The result is (..., series, series).
    """
    n = regressor.shape[-1]
    products = series @ series.mT
    for lag in range(1, n // 4 + 1):
        lagged = series[..., lag:] @ series[..., :-lag].mT
        weight = autocorrelation(regressor, lag) * n / (n - lag)
        products += np.asarray(weight)[..., None, None] * (lagged + lagged.mT)
    return products
