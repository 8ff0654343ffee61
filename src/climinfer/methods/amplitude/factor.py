"""Maximum-likelihood factor analysis with fixed and free entries, for many covariances at once.

Parameters are arrays of (sample, kind, indicator). The kinds are the loadings on the `FIRST`
factor, those on the `SECOND`, and the `SPECIFIC` variances. S is the indicators' covariance, and
Sigma the one that the parameters imply; both are (sample, indicator, indicator).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats

KINDS = 3
FIRST, SECOND, SPECIFIC = range(KINDS)

_MOST_ITERATIONS = 200
# These hold for indicators that are scaled to a variance of 1.
_FLAT_GRADIENT = 1e-7
_LEAST_CURVATURE = 1e-7
_ROUNDING = 1e-14
_FIRST_DAMPING = 1e-9
_LEAST_DAMPING_AFTER_FAILURE = 0.01


@dataclass(frozen=True)
class Solution:
    """Where the search for the least discrepancy ended, for each sample."""

    parameters: Floats
    """(sample, kind, indicator)."""
    parameter_covariance: Floats
    """(sample, free, free), with the free parameters in the order of `parameters[:, free]`; missing
    where the information is singular."""
    discrepancy: Floats
    """(sample,): F at the parameters."""
    converged: Bools
    """(sample,)."""


class _Minimum(NamedTuple):
    parameters: Floats
    discrepancy: Floats
    converged: Bools


class _Derivatives(NamedTuple):
    gradient: Floats
    """(sample, free)."""
    hessian: Floats
    """(sample, free, free)."""


def implied_covariance(parameters: Floats) -> Floats:
    """Sigma = L'L + diag(specific variances), for (factor, indicator) loadings L (2.5.17)."""
    loadings = parameters[:, :SPECIFIC]
    return loadings.mT @ loadings + parameters[:, SPECIFIC, None] * np.eye(parameters.shape[-1])


def standard_deviations(covariance: Floats) -> Floats:
    """The roots of the diagonals of (sample, row, row) matrices, as (sample, row)."""
    return np.sqrt(covariance.diagonal(axis1=1, axis2=2))


def positive_definite(matrices: Floats) -> Bools:
    """Whether all leading minors are positive, which is a quick test for such small matrices."""
    minors = [
        np.linalg.det(np.nan_to_num(matrices[:, :size, :size]))
        for size in range(1, matrices.shape[1] + 1)
    ]
    return np.all(np.array(minors) > 0, axis=0)


def discrepancy(covariance: Floats, implied: Floats) -> Floats:
    """F = tr(Sigma^-1 S) - log det(Sigma^-1 S) - q, for q indicators (equation 2.3.17).

    The result is (sample,), and infinite where Sigma is not positive definite.
    """
    valid = positive_definite(implied)
    ratio = np.linalg.solve(np.where(valid[:, None, None], implied, covariance), covariance)
    q = covariance.shape[1]
    value = np.trace(ratio, axis1=1, axis2=2) - np.linalg.slogdet(ratio).logabsdet - q
    return np.where(valid, value, np.inf)


def solve(covariance: Floats, start: Floats, free: Bools, steps: int) -> Solution:
    """Minimise the discrepancy F, which maximises the likelihood (section 2.3.2).

    The indicators are scaled to a variance of 1 meanwhile, so the tolerances suit any units.

    covariance: S.
    start: the parameters to begin with. A sample whose start is missing is not fitted.
    free: (kind, indicator), the parameters that may move.
    steps: n, the length of the series behind S.
    """
    sd = standard_deviations(covariance)
    correlation = covariance / sd[:, None] / sd[..., None]
    units = np.stack([sd, sd, sd**2], axis=1)
    minimum = _minimise(correlation, start / units, free)
    scaled_covariance = _inverse_information(minimum, free, steps)
    free_units = units[:, free]
    return Solution(
        parameters=minimum.parameters * units,
        parameter_covariance=scaled_covariance * free_units[:, None] * free_units[..., None],
        discrepancy=minimum.discrepancy,
        converged=minimum.converged,
    )


def _minimise(covariance: Floats, start: Floats, free: Bools) -> _Minimum:
    """Take damped Newton steps, in each sample until its gradient vanishes.

    Along each eigenvector of the Hessian the step is -gradient / (|curvature| + damping). With the
    absolute value it leads downhill even where the surface curves down, and so away from saddles.
    A step that raises F is not taken, and the next one is damped more.
    """
    parameters = start.copy()
    least = discrepancy(covariance, implied_covariance(parameters))
    damping = np.full(len(covariance), _FIRST_DAMPING)
    converged = np.zeros(len(covariance), dtype=bool)
    active = np.flatnonzero(np.isfinite(least))
    for _ in range(_MOST_ITERATIONS):
        gradient, hessian = _derivatives(covariance[active], parameters[active], free)
        sloping = np.abs(gradient).max(axis=1, initial=0) > _FLAT_GRADIENT
        converged[active[~sloping]] = True
        active = active[sloping]
        if not len(active):
            break

        curvatures, directions = np.linalg.eigh(hessian[sloping])
        slopes = np.vecmat(gradient[sloping], directions)
        lengths = slopes / (np.abs(curvatures) + damping[active, None])
        proposal = parameters[active]
        proposal[:, free] -= np.matvec(directions, lengths)

        at_proposal = discrepancy(covariance[active], implied_covariance(proposal))
        better = at_proposal <= least[active] + _ROUNDING
        parameters[active[better]] = proposal[better]
        least[active[better]] = at_proposal[better]
        raised_damping = np.maximum(10 * damping[active], _LEAST_DAMPING_AFTER_FAILURE)
        damping[active] = np.where(better, damping[active] / 3, raised_damping)
    return _Minimum(parameters, least, converged)


def _inverse_information(minimum: _Minimum, free: Bools, steps: int) -> Floats:
    """The covariance of the free parameters: the inverse of (n - 1) / 2 E[Hessian of F] (2.3.21).

    The Hessian is linear in S, so its expectation is its value at S = Sigma. The result is
    (sample, free, free), and missing where that matrix is singular or there is no fit.
    """
    fitted = np.flatnonzero(np.isfinite(minimum.discrepancy))
    parameters = minimum.parameters[fitted]
    expected_hessian = _derivatives(implied_covariance(parameters), parameters, free).hessian
    regular = np.linalg.eigvalsh(expected_hessian).min(axis=1) > _LEAST_CURVATURE
    covariance = np.full((len(minimum.parameters), free.sum(), free.sum()), np.nan)
    covariance[fitted[regular]] = np.linalg.inv(expected_hessian[regular]) * 2 / (steps - 1)
    return covariance


def _derivatives(covariance: Floats, parameters: Floats, free: Bools) -> _Derivatives:
    """The gradient and the Hessian of F by the free parameters.

    For a parameter p of indicator i, dSigma/dp = e_i v' + v e_i'. Here e_i is the unit vector, and
    v holds the loadings on p's factor, or is e_i / 2 if p is a specific variance. Let a second
    parameter q have j and u in place of i and v. With

        A = Sigma^-1,   M = A - A S A,   B = A - 2 M,

    differentiating equation 2.3.17 gives

        dF/dp     = tr(M dSigma/dp) = 2 (M v)_i
        d2F/dp dq = tr(A dSigma/dq B dSigma/dp) + tr(M d2Sigma/dp dq)
                  = A_ij v'Bu + B_ij v'Au + (Av)_j (Bu)_i + (Au)_i (Bv)_j + 2 M_ij,

    where the last term is there only if p and q are loadings on the same factor.
    """
    kinds, indicators = np.nonzero(free)
    half_unit_vectors = np.eye(free.shape[1])[indicators] / 2
    v = np.where((kinds == SPECIFIC)[:, None], half_unit_vectors, parameters[:, kinds])
    same_factor = (kinds[:, None] == kinds) & (kinds != SPECIFIC)
    ij = (slice(None), indicators[:, None], indicators)

    A = np.linalg.inv(implied_covariance(parameters))
    M = A - A @ covariance @ A
    B = A - 2 * M
    Av, Bv = v @ A, v @ B

    crossed = Av[:, :, indicators] * Bv[:, :, indicators].mT
    hessian = A[ij] * (Bv @ v.mT) + B[ij] * (Av @ v.mT)
    hessian += crossed + crossed.mT + 2 * M[ij] * same_factor
    return _Derivatives(gradient=2 * np.vecdot(v, M[:, indicators]), hessian=hessian)
