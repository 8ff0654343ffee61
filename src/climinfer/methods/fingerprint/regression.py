"""Ordinary and total least squares, with confidence sets that allow for the estimated covariance.

The observations y are the true signals times the scaling factors b, plus natural variability. The
signals X that we have are the true ones plus variability of the same kind, whose covariance between
signals is N times that of the observations: the mean of m runs has N = 1 / m. The residual y - X'b
therefore has 1 + b'Nb times the variance of the observations' noise.

After whitening, total least squares (Allen and Stott 2003) minimises

    R(b) = |y - X'b|^2 / (1 + b'Nb),

and ordinary least squares does the same with N = 0. With v = (b, -1) this is R = v'Pv / v'Av, where
P holds the products of the whitened rows of X and y, and A is block diagonal with N and 1.

The sets and the test of the residual are climinfer's. They take the size of the noise from control
segments that the covariance has not seen, in place of splitting the controls in halves.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from climinfer.core.arrays import Floats
from climinfer.core.intervals import critical_value
from climinfer.methods.fingerprint.covariance import Variability
from climinfer.methods.shared import held_out
from climinfer.methods.shared.verdicts import Estimate, quadratic_limits

_SIGNALS = slice(-1)
_OBSERVATIONS = -1
"""Their places in v, and along both axes of P and A."""
_RIDGE = 1e-13
"""The share by which the diagonal of P is raised, so that an exact fit leaves it invertible."""


@dataclass(frozen=True)
class Regression:
    """The result of one estimator. What the controls are too few to tell is missing."""

    factors: list[Estimate]
    """For each signal."""
    misfit: float
    """The whitened sum of squares of the residual, over 1 + b'Nb."""
    leanings: Floats
    """(signal,): the standard errors by which each factor would move if the signals' noise and the
    observations' differed in size as two control segments do."""
    p_value: float = np.nan
    """The chance that a control segment leaves as large a residual."""
    misfit_ratio: float = np.nan
    """The misfit over that of a typical control segment."""


@dataclass(frozen=True)
class _Minimum:
    """The least R(b), with the matrices that define R."""

    products: Floats
    """P, as (signal + 1, signal + 1)."""
    noise_blocks: Floats
    """A, in the same shape."""
    factors: Floats
    """b at the minimum, as (signal,)."""
    value: float
    """R at the minimum."""

    def region(self, rise: float) -> Floats:
        """The matrix Q for which v'Qv <= 0 just where R(b) is within `rise` of its minimum."""
        return self.products - (self.value + rise) * self.noise_blocks


class _Errors(NamedTuple):
    """What the held-out segments give when each is put in the place of the residual."""

    inverse_curvature: Floats
    """H^-1, as (signal, signal)."""
    variances: Floats
    """(signal,): the factors' mean squared errors, for a residual as noisy as one segment."""
    segment_misfits: Floats
    """(segment,): the whitened sum of squares that each segment leaves."""
    observed_misfits: Floats
    """(segment,): that of the scaled residual, under the same covariance as each segment."""


def regress(
    y: Floats, x: Floats, noise: Floats, variability: Variability, level: float, *, total: bool
) -> Regression:
    """Estimate the scaling factors by `total` or ordinary least squares, and test the residual.

    y: (entry,).
    x: X, as (signal, entry).
    noise: N, as (signal, signal). Ordinary least squares leaves it out of the estimate, but not out
        of the residual's variance.
    """
    white = variability.covariance.whitened(np.vstack([x, y]))
    assumed_noise = noise if total else np.zeros_like(noise)
    minimum = _minimise(white, assumed_noise)
    factors = minimum.factors
    residual_variance = 1 + factors @ noise @ factors
    misfit = float(minimum.value if total else minimum.value / residual_variance)
    unknown = np.full(len(x), np.nan)
    if not variability.folds:
        without_limits = [Estimate(factor, np.nan, np.nan) for factor in factors]
        return Regression(without_limits, misfit, leanings=unknown)

    # The signals' noise has the covariance -Nb with the residual. Taking out its regression on the
    # residual leaves patterns that are independent of the residual.
    residual = y - factors @ x
    patterns = x + np.outer(assumed_noise @ factors, residual) / residual_variance
    errors = _held_out_errors(minimum, patterns, residual / np.sqrt(residual_variance), variability)

    rises = _allowed_rises(errors, variability.dof, level)
    if not total:
        rises = rises * residual_variance
    sets = [_factor_set(minimum.region(rise), i, factors[i]) for i, rise in enumerate(rises)]

    dimensions = min(len(y), white.shape[1])
    if dimensions <= len(x):  # The signals fit anything, which leaves no residual to test.
        return Regression(sets, misfit, leanings=unknown)
    misfit_ratios = errors.segment_misfits / errors.observed_misfits
    return Regression(
        factors=sets,
        misfit=misfit,
        leanings=_leanings(minimum, errors, assumed_noise, entries=len(y)),
        p_value=_residual_p_value(misfit_ratios, variability.dof),
        misfit_ratio=float(errors.observed_misfits.sum() / errors.segment_misfits.sum()),
    )


def _minimise(white: Floats, noise: Floats) -> _Minimum:
    """The least v'Pv / v'Av is the least eigenvalue of P v = R A v, and v is its eigenvector.

    A can be singular, so it is found from the largest eigenvalue of A v = (1 / R) P v.

    white: (signal + 1, dimension), the whitened signals and then the observations.
    noise: the N that the estimator assumes, as (signal, signal).
    """
    products = white @ white.T
    noise_blocks = linalg.block_diag(noise, 1)
    invertible = products + _RIDGE * np.diag(products.diagonal())
    eigenvalues, eigenvectors = linalg.eigh(noise_blocks, invertible)
    largest, v = eigenvalues[-1], eigenvectors[:, -1]
    return _Minimum(
        products=products,
        noise_blocks=noise_blocks,
        factors=-v[_SIGNALS] / v[_OBSERVATIONS],
        value=1 / largest,
    )


def _held_out_errors(
    minimum: _Minimum, patterns: Floats, scaled_residual: Floats, variability: Variability
) -> _Errors:
    """Measure the errors of the factors with control segments that the covariance has not seen.

    To first order, whitened noise e in the residual moves the factors by H^-1 W e. Here W holds the
    whitened patterns, and H is the signals' block of P - R A at the minimum. If e has the
    coefficients c in a regression on the patterns, then W e = W W'c. Each held-out segment gives
    one such c, under the covariance of its fold, and so one draw of the error H^-1 W W'c.

    patterns: (signal, entry).
    scaled_residual: (entry,), the residual over sqrt(1 + b'Nb).
    """
    coefficients, segment_misfits, observed_misfits = held_out.regressed(
        variability.folds, patterns, scaled_residual
    )
    white = variability.covariance.whitened(patterns)
    inverse_curvature = np.linalg.inv(minimum.region(rise=0)[_SIGNALS, _SIGNALS]).astype(float)
    factor_errors = coefficients @ white @ white.T @ inverse_curvature
    return _Errors(
        inverse_curvature=inverse_curvature,
        variances=np.mean(factor_errors**2, axis=0),
        segment_misfits=segment_misfits,
        observed_misfits=observed_misfits,
    )


def _allowed_rises(errors: _Errors, dof: float, level: float) -> Floats:
    """How far R may rise above its minimum within the set of each factor, as (signal,).

    Near the minimum, moving factor i by d and refitting the others raises R by
    d^2 / (H^-1[i, i] v'Av). The limits should lie at d^2 = t^2 variance[i] (1 + b'Nb), for
    Student's t. Under total least squares v'Av = 1 + b'Nb, which leaves

        rise[i] = t^2 variance[i] / H^-1[i, i].

    Under ordinary least squares v'Av = 1, so this must still be multiplied by 1 + b'Nb.
    """
    return critical_value(level, dof) ** 2 * errors.variances / errors.inverse_curvature.diagonal()


def _factor_set(region: Floats, signal: int, estimate: float) -> Estimate:
    """The values of one factor at which some choice of the others gives v'Qv <= 0.

    Let K be the block of Q for the other factors, and C the block that links them to this factor f
    and the observations. If K is not positive definite, the others can always bring v'Qv below 0,
    and the set is the whole line. Otherwise the best choice of them leaves the 2 by 2 matrix

        reduced = [[a, b], [b, c]] = Q[kept, kept] - C' K^-1 C,

    and the set is where a f^2 - 2 b f + c <= 0.

    region: Q, as (signal + 1, signal + 1).
    """
    signal_count = len(region) - 1
    kept = [signal, _OBSERVATIONS]
    refitted = [i for i in range(signal_count) if i != signal]
    block = region[np.ix_(refitted, refitted)]
    links = region[np.ix_(refitted, kept)]
    if refitted and np.linalg.eigvalsh(block).min() <= 0:
        return Estimate(estimate, -np.inf, np.inf)
    reduced = region[np.ix_(kept, kept)] - links.T @ np.linalg.solve(block, links)
    (a, b), (_, c) = reduced[..., None]
    lower, upper = quadratic_limits(a, b, c).ravel()
    return Estimate(estimate, lower, upper)


def _leanings(minimum: _Minimum, errors: _Errors, noise: Floats, entries: int) -> Floats:
    """How far a wrong size of the signals' noise could move each factor, as (signal,).

    Total least squares takes R N out of the signals' products. If that is wrong by the share u, the
    factors move by u H^-1 R N b, which is given here over the root of `errors.variances`.

    For u we take the relative difference in size between two control segments. A sum of n squares
    has a relative variance of 2 / n by chance alone, so

        u^2 = 2 (var(misfits) / mean(misfits)^2 - 2 / n), and at least 0.

    noise: the N that the estimator assumes. Under ordinary least squares it is 0, as is the result.
    """
    misfits = errors.segment_misfits
    beyond_chance = max(misfits.var() / misfits.mean() ** 2 - 2 / entries, 0)
    mismatch = np.sqrt(2 * beyond_chance)
    shifts = errors.inverse_curvature @ (minimum.value * noise) @ minimum.factors
    return mismatch * np.abs(shifts) / np.sqrt(errors.variances)


def _residual_p_value(ratios: Floats, dof: float) -> float:
    """The chance that natural variability leaves as large a residual as the observations do.

    The cube roots of one model's sums of squares are close to normal. On the scale of the ratios
    the observations lie at 1, so as one more draw they give Student's

        t = (1 - mean of the roots) / (sd of the roots * sqrt(1 + 1 / (dof + 1))).

    Controls of several models have a longer tail. If any segment leaves as much as the
    observations, the p-value is therefore at least the share that do, with the observations counted
    as half a segment.

    ratios: (segment,), each held-out segment's misfit over that of the observations.
    """
    roots = np.cbrt(ratios)
    t = (1 - roots.mean()) / (roots.std(ddof=1) * np.sqrt(1 + 1 / (dof + 1)))
    as_large = np.sum(ratios >= 1)
    share = (as_large + 0.5) / (len(ratios) + 1) if as_large else 0
    return float(max(special.stdtr(dof, -t), share))
