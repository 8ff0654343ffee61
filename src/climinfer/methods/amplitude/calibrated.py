"""The confidence set that the finding rests on, which is climinfer's addition to the thesis.

If the amplitude is a, then x - a z holds none of the response, and its covariance with x is just
the simulation's internal variance d (equation 2.3.4). The set holds each a at which

    D(a) = var(x) - d - a cov(x, z)

is not significantly off zero. The root of D is the estimate of equation 2.3.6, except that var(x)
is weighted as the covariance is. D is a covariance of normal series, less d, so its variance is

    (var(x) var(x - a z) inflation(a) + d^2) / (n - 1)      from sampling,
    + 2 d^2 / (degrees of freedom of d)                     from the estimate of d,
    + c (var(x) - d)^2                                      from a proxy's calibration.

Here n = (sum w)^2 / sum w^2 is the effective number of steps, c is the squared relative error of
the calibration, and `inflation` is Bartlett's factor for the memory of x and of x - a z, or 1 if
that is more. The test is Student's t. The first two terms have max(n / inflation - 1, 1) degrees of
freedom, which Satterthwaite's rule joins with those of the third.

All this is taken under each a, so the set needs no side condition. At the estimate the memory would
seem too short, since the fit has taken out the slow part of the noise.

To take in infinite amplitudes, a is written as `scale tan(angle)`, with scale = sd(x) / sd(z), and
the limits are found on the half circle of angles.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.core.intervals import satterthwaite_dof
from climinfer.methods.amplitude.moments import (
    OBSERVED,
    PAIR,
    SIMULATION,
    TINY,
    Indicators,
    long_run_products,
    weighted_covariance,
)
from climinfer.methods.amplitude.sets import ESTIMATE, LIMITS, LOWER, UPPER, Sets
from climinfer.methods.shared.variance import Variance

_GRID_INTERVALS = 48
_BISECTIONS = 30


@dataclass(frozen=True)
class _AmplitudeTest:
    """The test of D(a) = 0 for many samples. In its matrices, z is multiplied by the scale."""

    covariance: Floats
    """(sample, 2, 2): the weighted covariance of x and z."""
    products: Floats
    """(sample, 2, 2): the sums of their weighted products."""
    long_run_products: Floats
    """(sample, 2, 2): the same with memory. The ratio of the two for x - a z is the inflation."""
    response_variance: Floats
    """(sample,): var(x) - d."""
    effective_steps: Floats
    """(sample,): n."""
    variance_from_internal: Floats
    """(sample,): the two terms in d^2 of the variance of D."""
    calibration_error: Variance
    """c."""

    def p_values(self, angles: Floats) -> Floats:
        """Two-sided, at (sample, angle). D is multiplied by cos(angle), which keeps it finite."""
        cos, sin = np.cos(angles), np.sin(angles)

        def of_difference(matrix: Floats) -> Floats:
            """The second moment of x cos - z sin, from those of x and z."""
            (xx, xz), (_, zz) = np.moveaxis(matrix, 0, -1)[..., None]
            return np.maximum(xx * cos**2 - 2 * xz * cos * sin + zz * sin**2, TINY)

        var_x = self.covariance[:, SIMULATION, SIMULATION, None]
        cov_xz = self.covariance[:, SIMULATION, OBSERVED, None]
        response_variance = self.response_variance[:, None]
        n = self.effective_steps[:, None]
        departure = response_variance * cos - cov_xz * sin

        inflation = of_difference(self.long_run_products) / of_difference(self.products)
        inflation = np.maximum(inflation, 1)
        from_sampling = var_x * of_difference(self.covariance) * inflation / (n - 1)
        from_sampling += self.variance_from_internal[:, None] * cos**2
        from_calibration = self.calibration_error.value * (response_variance * cos) ** 2
        variance = from_sampling + from_calibration

        sampling_dof = np.maximum(n / inflation - 1, 1)
        # Shares stand in for the variances, whose squares could underflow.
        share = from_calibration / variance
        dof = satterthwaite_dof((1 - share, sampling_dof), (share, self.calibration_error.dof))
        return 2 * special.stdtr(dof, -np.abs(departure) / np.sqrt(variance))


def calibrated_sets(indicators: Indicators, level: float) -> Sets:
    """The amplitude and its inverse, each as (sample, point).

    Where the simulation varies no more than its internal variance, there are limits but no
    estimate.
    """
    covariance = _pair_covariance(indicators)
    scale = np.sqrt(covariance[:, SIMULATION, SIMULATION] / covariance[:, OBSERVED, OBSERVED])
    test = _amplitude_test(indicators, covariance, scale)

    root = np.arctan2(test.response_variance, scale * covariance[:, SIMULATION, OBSERVED])
    limits = _accepted_arc(test, root, alpha=1 - level)
    estimate = np.where(test.response_variance > 0, root, np.nan)
    amplitude = scale[:, None] * np.tan(np.column_stack([estimate, limits]))
    inverse = 1 / amplitude[:, [ESTIMATE, UPPER, LOWER]]

    whole_line = np.isnan(limits).any(axis=1)
    amplitude[whole_line, LIMITS] = -np.inf, np.inf
    inverse[whole_line, LIMITS] = -np.inf, np.inf
    return Sets(amplitude, inverse)


def _pair_covariance(indicators: Indicators) -> Floats:
    """The covariance of x and z under the weights w, as (sample, 2, 2).

    The variance of z has the weights w^2, as its noise has in the variance of cov(x, z). It is
    raised where the correlation would otherwise exceed 1.
    """
    covariance = weighted_covariance(indicators.series[:, PAIR], indicators.weights)
    var_x, cov_xz = covariance[:, SIMULATION].T
    var_z = indicators.covariance[:, OBSERVED, OBSERVED]
    covariance[:, OBSERVED, OBSERVED] = np.maximum(var_z, cov_xz**2 / var_x)
    return covariance


def _amplitude_test(indicators: Indicators, covariance: Floats, scale: Floats) -> _AmplitudeTest:
    weights = indicators.weights
    internal = indicators.known_variances[:, SIMULATION]
    n = weights.sum(axis=1) ** 2 / np.vecdot(weights, weights)

    scales = np.column_stack([np.ones(len(scale)), scale])[..., None]
    shares = (weights / weights.sum(axis=1, keepdims=True))[:, None]
    pair = indicators.series[:, PAIR]
    departures = scales * np.sqrt(shares) * (pair - np.vecdot(pair, shares)[..., None])
    return _AmplitudeTest(
        covariance=covariance * scales * scales.mT,
        products=departures @ departures.mT,
        long_run_products=long_run_products(departures[:, SIMULATION], departures),
        response_variance=covariance[:, SIMULATION, SIMULATION] - internal,
        effective_steps=n,
        variance_from_internal=internal**2 * (1 / (n - 1) + 2 / indicators.internal_dof),
        calibration_error=indicators.calibration_error,
    )


def _accepted_arc(test: _AmplitudeTest, root: Floats, alpha: float) -> Floats:
    """The lower and upper end of an arc that holds the accepted angles; missing if all are.

    A grid runs from the root of D round to root + pi, which is the same amplitude, and is cut at
    its least p-value. The last accepted angle before the cut is near the upper end, and the first
    after it is near the lower end. Bisection moves each of them outwards to the end itself.

    root: (sample,), the angle at which D is 0. The result is (sample, 2).
    """
    places = np.arange(_GRID_INTERVALS + 1)
    angles = root[:, None] + np.linspace(0, np.pi, len(places))
    p_values = test.p_values(angles)
    accepted = p_values >= alpha
    cut = p_values.argmin(axis=1)[:, None]
    upper = np.where(accepted & (places < cut), places, 0).max(axis=1)
    lower = np.where(accepted & (places > cut), places, _GRID_INTERVALS).min(axis=1)

    ends = np.take_along_axis(angles, np.column_stack([lower, upper]), axis=1)
    outwards = np.array([-np.pi, np.pi]) / _GRID_INTERVALS
    for _ in range(_BISECTIONS):
        outwards /= 2
        still_accepted = test.p_values(ends + outwards) >= alpha
        ends += np.where(still_accepted, outwards, 0)
    return np.where(accepted.all(axis=1, keepdims=True), np.nan, ends)
