"""The thesis's confidence sets for the amplitude: Fieller's and Wald's.

A set with its estimate is an array of (sample, point). A lower limit above the upper one stands for
everything outside the two.
"""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.amplitude.factor import FIRST, SPECIFIC
from climinfer.methods.amplitude.moments import OBSERVED, PAIR, SIMULATION
from climinfer.methods.amplitude.structures import Structure
from climinfer.methods.shared.verdicts import POINTS, quadratic_limits

ESTIMATE, LOWER, UPPER = range(len(POINTS))
LIMITS = slice(LOWER, None)


class Sets(NamedTuple):
    amplitude: Floats
    """(sample, point): the simulated response over the observed one."""
    inverse: Floats
    """(sample, point): the observed response over the simulated one."""


def fieller_sets(parameters: Floats, parameter_covariance: Floats, critical: float) -> Sets:
    """Fieller's sets for l11 / l21 and for l21 / l11.

    parameters: (sample, kind, indicator).
    parameter_covariance: (sample, free, free). In every model the first two are l11 and l21.
    """
    loadings = parameters[:, FIRST, PAIR]
    covariance = parameter_covariance[:, PAIR, PAIR]
    return Sets(
        amplitude=fieller(loadings, covariance, critical),
        inverse=fieller(loadings[:, ::-1], covariance[:, ::-1, ::-1], critical),
    )


def fieller(pair: Floats, covariance: Floats, critical: float) -> Floats:
    """The ratio u / v of two normal estimates and its confidence set, as (sample, point).

    The set holds each ratio r for which u - r v is within `critical` standard errors of 0. That is
    a r^2 - 2 b r + c <= 0 (equation 2.3.25), with

        a = v^2 - critical^2 var(v)
        b = u v - critical^2 cov(u, v)
        c = u^2 - critical^2 var(u).

    pair: (sample, 2), u and v.
    covariance: (sample, 2, 2), of their errors.
    """
    u, v = pair.T
    (var_u, cov_uv), (_, var_v) = np.moveaxis(covariance, 0, -1)
    chi_squared = np.square(critical)
    a = v * v - chi_squared * var_v
    b = u * v - chi_squared * cov_uv
    c = u * u - chi_squared * var_u
    with np.errstate(divide="ignore"):
        return np.column_stack([u / v, quadratic_limits(a, b, c)])


def wald_sets(
    structure: Structure, covariance: Floats, parameters: Floats, steps: int, critical: float
) -> Sets:
    """Wald's interval, a +- critical sqrt(V / n), for the amplitude a = l11 / l21 (2.3.12).

    Let d_x and d_z be the specific variances. If d_z is fitted, equation 2.3.10 gives

        V = (S_xx (d_x + a^2 d_z) + d_x^2) / S_xz^2.

    Under weights this is equation 2.4.11, whose printed form lacks the square of a. If d_z is
    known, equation 2.5.13 gives

        V = (d_x + a^2 d_z) / l21^2 + d_x d_z / l21^4.

    The interval of 1 / a is by the delta method, which divides the half-width by a^2.

    covariance: S, as (sample, 2, 2).
    parameters: (sample, kind, 2).
    """
    l11, l21 = parameters[:, FIRST].T
    d_x, d_z = parameters[:, SPECIFIC].T
    a = l11 / l21
    if OBSERVED in structure.free_variances:
        s_xx = covariance[:, SIMULATION, SIMULATION]
        s_xz = covariance[:, SIMULATION, OBSERVED]
        variance = (s_xx * (d_x + a**2 * d_z) + d_x**2) / s_xz**2
    else:
        response_variance = l21**2
        variance = (d_x + a**2 * d_z) / response_variance + d_x * d_z / response_variance**2
    half_width = critical * np.sqrt(variance / steps)
    offsets = np.outer(half_width, [0, -1, 1])  # In the order of POINTS.
    return Sets(amplitude=a[:, None] + offsets, inverse=1 / a[:, None] + offsets / a[:, None] ** 2)
