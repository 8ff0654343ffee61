"""The covariance of a fit's parameters, and the standard errors of its quantities."""

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.uncertainty.fit import Fit, per_quantity, quantities_of

# All three are in units of the parameters' rough standard errors.
_HESSIAN_STEP = 1e-3
_DELTA_STEP = 1e-6
_LEAST_INFORMATION = 1e-9


def covariance(fit: Fit) -> Floats:
    """The inverse of the observed information -d2 loglik / d theta2, as (parameter, parameter).

    The second derivatives are central differences of the exact gradient. A parameter that is fixed
    or at a bound gets zeros. The rest is missing if the information is not positive definite.
    """
    problem, theta = fit.problem, fit.theta
    scale = problem.guess.scale
    interior = np.flatnonzero(fit.interior)
    hessian = np.zeros((len(interior), len(interior)))
    for row, place in enumerate(interior):
        step = np.zeros(len(theta))
        step[place] = _HESSIAN_STEP * scale[place]
        above = np.minimum(theta + step, problem.bounds.upper)
        # A variance that is fixed at zero lies below its floor, and must stay there.
        below = np.maximum(theta - step, np.minimum(problem.bounds.lower, theta))
        rise = problem.evaluate(above).gradient - problem.evaluate(below).gradient
        hessian[row] = rise[interior] / (above - below)[place]

    scaling = np.outer(scale[interior], scale[interior])
    information = -(hessian + hessian.T) / 2 * scaling
    definite = np.linalg.eigvalsh(information)[0] > _LEAST_INFORMATION
    inverse = np.zeros((len(theta), len(theta)))
    block = np.ix_(interior, interior)
    inverse[block] = np.linalg.inv(information) * scaling if definite else np.nan
    return inverse


def standard_errors(fit: Fit) -> Floats:
    """sqrt(h' C h) for each quantity, with h its gradient by theta and C the `covariance`.

    This is the delta method (Mendlik 2016, equation 14.3). The result is (quantity,), and missing
    at a bound, where there is no standard error.
    """
    at_estimate = quantities_of(fit.theta)
    slopes = np.zeros((len(fit.theta), len(at_estimate)))
    for place in np.flatnonzero(fit.interior):
        step = _DELTA_STEP * fit.problem.guess.scale[place]
        moved = fit.theta.copy()
        moved[place] += step
        slopes[place] = (quantities_of(moved) - at_estimate) / step
    variances = np.einsum("iq,ij,jq->q", slopes, covariance(fit), slopes)
    return np.where(per_quantity(fit.interior), np.sqrt(variances), np.nan)
