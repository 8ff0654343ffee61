"""The confidence set that the finding rests on: the amplitudes `a` at which

    var(x) - internal - a cov(x, z)

is not significantly off zero, for the simulation x and the observations z. Its variance is

    (var(x) var(x - a z) inflation(a) + internal^2) / n + the internal variance's own error
        + (calibration error (var(x) - internal))^2,

where `inflation` allows for the memory of x and of `x - a z`, and Student's t has `n / inflation -
1` degrees of freedom. All this is taken under each `a`, so the set needs no side condition. At the
estimate the memory would seem too short, since the fit has taken out the slow part of the noise.

To take in infinite amplitudes, `a` is written as `scale tan(angle)`, and the limits are found on
the half circle of angles.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from climinfer.core.arrays import Floats
from climinfer.methods.amplitude.moments import Indicators, long_run_products, weighted_covariance
from climinfer.methods.shared.variance import Variance

_ANGLES, _HALVINGS = 48, 30


@dataclass(frozen=True)
class _Test:
    """Each array has the samples first. z is scaled to the variance of x."""

    moments: Floats
    """The weighted covariance of x and z, as (sample, 2, 2)."""
    plain: Floats
    long_run: Floats
    """Their products, whose ratio along `x - a z` is the inflation."""
    forced: Floats
    steps: Floats
    by_internal: Floats
    calibration: Variance

    def p_values(self, angles: Floats) -> Floats:
        """At (sample, angle). Each term is multiplied by `cos(angle)`, which keeps it finite."""
        cos, sin = np.cos(angles), np.sin(angles)

        def along(matrix: Floats) -> Floats:
            (xx, xz), (_, zz) = np.moveaxis(matrix, 0, 2)[..., None]
            return np.maximum(xx * cos**2 - 2 * xz * cos * sin + zz * sin**2, 1e-300)

        forced, steps = self.forced[:, None], self.steps[:, None]
        inflation = np.maximum(along(self.long_run) / along(self.plain), 1)
        by_sampling = self.moments[:, 0, :1] * along(self.moments) * inflation / (steps - 1)
        by_sampling += self.by_internal[:, None] * cos**2
        by_calibration = self.calibration.value * (forced * cos) ** 2
        variance = by_sampling + by_calibration
        # Satterthwaite's degrees of freedom.
        share, sampling_dof = by_calibration / variance, np.maximum(steps / inflation - 1, 1)
        dof = 1 / ((1 - share) ** 2 / sampling_dof + share**2 / self.calibration.dof)
        difference = forced * cos - self.moments[:, 0, 1:] * sin
        return 2 * special.stdtr(dof, -np.abs(difference) / np.sqrt(variance))


def calibrated_sets(data: Indicators, level: float) -> tuple[Floats, Floats]:
    """The amplitude and its inverse, each as (sample, 3): the estimate and its limits. There is no
    estimate where the simulation varies no more than its internal variance."""
    weights, internal = data.weights, data.known[:, 0]
    moments = weighted_covariance(data.series[:, :2], weights)
    xx, xz = moments[:, 0].T
    moments[:, 1, 1] = np.maximum(data.covariance[:, 1, 1], xz**2 / xx)
    scale = np.sqrt(xx / moments[:, 1, 1])
    scales = np.c_[np.ones(len(scale)), scale][..., None]

    pair, shares = data.series[:, :2], (weights / weights.sum(axis=1, keepdims=True))[:, None]
    pair = scales * np.sqrt(shares) * (pair - np.vecdot(pair, shares)[..., None])
    steps = weights.sum(axis=1) ** 2 / np.vecdot(weights, weights)
    test = _Test(
        moments * scales * scales.mT,
        pair @ pair.mT,
        long_run_products(pair[:, 0], pair),
        xx - internal,
        steps,
        internal**2 * (1 / (steps - 1) + 2 / data.known_dof),
        data.calibration_error,
    )
    estimate = np.arctan2(test.forced, scale * xz)
    ends = _accepted_arc(test, estimate, 1 - level)
    amplitude = scale[:, None] * np.tan(np.c_[np.where(test.forced > 0, estimate, np.nan), ends])
    inverse = 1 / amplitude[:, [0, 2, 1]]
    whole = np.isnan(ends[:, 0])
    amplitude[whole, 1:] = inverse[whole, 1:] = -np.inf, np.inf
    return amplitude, inverse


def _accepted_arc(test: _Test, estimate: Floats, alpha: float) -> Floats:
    """The lower and upper end of an arc that holds every accepted angle; missing if all are."""
    angles = estimate[:, None] + np.linspace(0, np.pi, _ANGLES + 1)
    p_values, places = test.p_values(angles), np.arange(_ANGLES + 1)
    accepted, worst = p_values >= alpha, p_values.argmin(axis=1)[:, None]
    upper = np.where(accepted & (places < worst), places, 0).max(axis=1)
    lower = np.where(accepted & (places > worst), places, _ANGLES).min(axis=1)
    inside = np.take_along_axis(angles, np.c_[lower, upper], 1)
    step = np.array([-np.pi, np.pi]) / _ANGLES
    for _ in range(_HALVINGS):
        step /= 2
        inside += step * (test.p_values(inside + step) >= alpha)
    return np.where(accepted.all(axis=1, keepdims=True), np.nan, inside)
