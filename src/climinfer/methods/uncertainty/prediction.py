"""The distribution of the change in one more run, of a model from a new family."""

from typing import NamedTuple

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.core.intervals import tail_shares
from climinfer.methods.shared.variance import Variance
from climinfer.methods.shared.verdicts import Estimate
from climinfer.methods.uncertainty.fit import Fit
from climinfer.methods.uncertainty.information import covariance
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

_NODES = 801
_STRETCHES = 400
# The nodes reach to this quantile of Student's t, and to at least so many times the scale.
_LAST_QUANTILE = 0.9995
_LEAST_REACH = 6


class Prediction(NamedTuple):
    """A probability density of the change, on evenly spaced nodes."""

    changes: Floats
    """(node,)"""
    density: Floats
    """(node,)"""

    def quantiles(self, shares: Floats) -> Floats:
        """The changes below which these shares of the probability lie."""
        spacing = self.changes[1] - self.changes[0]
        cumulative = (np.cumsum(self.density) - self.density / 2) * spacing
        in_each_tail = (1 - cumulative[-1]) / 2  # Beyond the nodes.
        return np.interp(shares, cumulative + in_each_tail, self.changes)

    def interval(self, level: float) -> Estimate:
        """The median, with the limits of the central `level`."""
        return Estimate(*self.quantiles(np.array([0.5, *tail_shares(level)])))


def predict(restricted: Fit) -> Prediction:
    """The density of a new run's change, allowing for error in the estimated mean and variance.

    This is climinfer's addition. By the model in `likelihood`, a new run departs from the estimated
    change by the skew-normal

        X = eta (|Z| - sqrt(2 / pi)) + sqrt(q) Z',
        q = total variance + standard error^2 - var_model tilt^2,

    where q is all the variance but that of the half-normal term. The total variance is itself an
    estimate, so the departure is taken as X / W, with W = sqrt(chi-squared(dof) / dof). Its density
    at x is the mean of W f_X(W x) over evenly spaced quantiles of W. Without skew, that is
    Student's t.
    """
    theta = restricted.theta
    total = _total_variance(restricted)
    eta = theta[TILT] * np.sqrt(theta[MODEL]) / HALF_NORMAL_SD
    q = total.value + restricted.standard_error**2 - theta[MODEL] * theta[TILT] ** 2
    scale = np.sqrt(q + eta**2)

    reach = max(special.stdtrit(total.dof, _LAST_QUANTILE), _LEAST_REACH) * scale
    departures = np.linspace(-reach, reach, _NODES)
    chances = (np.arange(_STRETCHES) + 0.5) / _STRETCHES
    w = np.sqrt(special.chdtri(total.dof, chances) / total.dof)[:, None]
    z = (departures * w + eta * HALF_NORMAL_MEAN) / scale
    # f_X is equation 13.1 of Mendlik (2016), whose constant 2 / sqrt(2 pi) is HALF_NORMAL_MEAN.
    unscaled = np.exp(-(z**2) / 2) * special.ndtr(z * eta / np.sqrt(q)) * w
    return Prediction(
        changes=theta[CHANGE] + departures,
        density=unscaled.mean(axis=0) * HALF_NORMAL_MEAN / scale,
    )


def _total_variance(fit: Fit) -> Variance:
    """var_family + var_model + var_member + mean(var_year) / years, the variance of a run's mean.

    Its degrees of freedom are Satterthwaite's, 2 total^2 / Var(total), or one fewer than the
    families if the fit has no covariance. They are kept between 2 and one fewer than the models.
    """
    sample = fit.problem.sample
    weights = np.zeros(len(fit.theta))
    weights[[FAMILY, MODEL, MEMBER]] = 1
    weights[YEAR:] = 1 / sample.years / fit.problem.yearly_variances
    total = weights @ fit.theta
    dof = float(2 * total**2 / (weights @ covariance(fit) @ weights))
    if np.isnan(dof):
        dof = sample.families - 1
    return Variance(float(total), min(max(dof, 2), sample.models - 1))
