"""The generalised extreme value (GEV) distribution, and penalised fits with a linear location.

The value at site s in year t, in any member of an ensemble, is modelled as

    y[s,t] ~ GEV(mu[s,t], sigma[s], xi[s]),    mu[s,t] = intercept[s] + x[s,t]' b,

with covariates x and coefficients b. The distribution function is exp(-exp(-u)), where

    z = (y - mu) / sigma,    u = log(1 + xi z) / xi,

so that xi > 0 is a heavy tail. Each site's shape has the Beta(9, 6) prior on (-1/2, 1/2) of Martins
and Stedinger (2000), whose logarithm is added to the log-likelihood as a penalty.

The arrays have the same names and shapes throughout:

    values: y, as (site, year, member), with NaN for what is missing.
    covariates: x, as (site, year, term).
    coefficients: b, as (term,) if the sites share them and (site, term) if not.
    parameters: (site, 3), with the columns INTERCEPT, LOG_SCALE and SHAPE.
"""

import math
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.compiled import kernel

INTERCEPT, LOG_SCALE, SHAPE = range(3)
_PER_SITE = 3

TOLERANCE = 1e-10
"""A fit has converged when a full Newton step promises less log-likelihood than this."""

_PRIOR_LOW, _PRIOR_HIGH = 8, 5
"""The prior's density is proportional to (1/2 + xi)^8 (1/2 - xi)^5."""
_MOST_STEPS = 100
_SHORTEST_STEP = 1e-9
"""The share of a Newton step at which halving it is given up."""
_TRUSTED_GAIN = 1e-4
"""Below this gain, the log-likelihood is taken to be as good as quadratic over a step."""
_ROUNDING = 1e-13
"""The relative error of a summed log-likelihood."""
_LEAST_SHAPE = 1e-10
"""Stands in for a shape nearer to 0, by which one cannot divide."""


class LogDensity(NamedTuple):
    """The log density of the standard GEV at one point, with its first and second derivatives."""

    value: float
    by_z: float
    by_xi: float
    by_z_z: float
    by_z_xi: float
    by_xi_xi: float


class Likelihood(NamedTuple):
    """A penalised log-likelihood, with each site's contribution to its derivatives.

    A site's unknowns are its three parameters, followed by the coefficients.
    """

    value: float
    gradients: Floats
    """(site, unknown)"""
    curvatures: Floats
    """The lower triangles of the negative Hessians, as (site, unknown, unknown)."""


class NewtonStep(NamedTuple):
    """The change of all unknowns that leads to the top of the log-likelihood's quadratic model."""

    coefficients: Floats
    """(term,)"""
    parameters: Floats
    """(site, 3)"""
    gain: float
    """The rise in log-likelihood that the model promises."""
    undamped: bool
    """Whether the negative Hessian was positive definite, as it is near a maximum."""


class SiteFits(NamedTuple):
    """A separate GEV for each site."""

    parameters: Floats
    """(site, 3)"""
    converged: Bools
    """(site,)"""


class LocationDerivatives(NamedTuple):
    """Derivatives of the log density by mu, one for each value, and 0 where a value is missing."""

    scores: Floats
    """d log f / d mu"""
    curvatures: Floats
    """-d2 log f / d mu2"""


@kernel
def log_density(z: float, xi: float) -> LogDensity:
    """log f = -(1 + xi) u - exp(-u), with u = log(1 + xi z) / xi; -inf outside the support.

    The derivatives follow by the chain rule through u.
    """
    w = xi * z
    if w <= -1:
        return LogDensity(-math.inf, 0.0, 0.0, 0.0, 0.0, 0.0)
    u_by_z = 1 / (1 + w)
    if abs(w) < 0.01:
        # The closed forms lose all their digits as xi nears 0, so these are their power series.
        u = z * (1 + w * (-1 / 2 + w * (1 / 3 + w * (-1 / 4 + w * (1 / 5 + w * (-1 / 6 + w / 7))))))
        series = -1 / 2 + w * (2 / 3 + w * (-3 / 4 + w * (4 / 5 + w * (-5 / 6 + w * 6 / 7))))
        u_by_xi = z * z * series
        series = 2 / 3 + w * (-3 / 2 + w * (12 / 5 + w * (-10 / 3 + w * 30 / 7)))
        u_by_xi_xi = z * z * z * series
    else:
        per_xi = 1 / xi
        u = math.log(1 + w) * per_xi
        u_by_xi = (z * u_by_z - u) * per_xi
        u_by_xi_xi = -((z * u_by_z) ** 2 + 2 * u_by_xi) * per_xi
    exp_minus_u = math.exp(-u)
    by_u = exp_minus_u - 1 - xi
    return LogDensity(
        value=-(1 + xi) * u - exp_minus_u,
        by_z=by_u * u_by_z,
        by_xi=by_u * u_by_xi - u,
        by_z_z=-(exp_minus_u + by_u * xi) * u_by_z * u_by_z,
        by_z_xi=-(exp_minus_u * u_by_xi + 1 + by_u * z * u_by_z) * u_by_z,
        by_xi_xi=by_u * u_by_xi_xi - u_by_xi * (2 + exp_minus_u * u_by_xi),
    )


@kernel
def penalised_likelihood(
    values: Floats, covariates: Floats, coefficients: Floats, parameters: Floats
) -> Likelihood:
    """The log-likelihood of independent values under shared coefficients, plus the penalty.

    With tau = log sigma and f the density of the standard GEV, it is the sum over the sites of

        8 log(1/2 + xi) + 5 log(1/2 - xi) + sum_(year, member) [log f(z, xi) - tau].

    Below, g is its gradient and h its negative Hessian. They follow from dz/dmu = -1 / sigma and
    dz/dtau = -z. A derivative by the intercept is that by mu, and one by b is x times that.
    The value is -inf if the parameters are not allowed, and the derivatives then mean nothing.
    """
    sites, years, members = values.shape
    terms = len(coefficients)
    unknowns = _PER_SITE + terms
    total = 0.0
    gradients = np.zeros((sites, unknowns))
    curvatures = np.zeros((sites, unknowns, unknowns))
    for site in range(sites):
        intercept = parameters[site, INTERCEPT]
        tau = parameters[site, LOG_SCALE]
        xi = parameters[site, SHAPE]
        if not abs(xi) < 0.5:
            return Likelihood(-math.inf, gradients, curvatures)
        per_sigma = math.exp(-tau)
        g, h = gradients[site], curvatures[site]

        # The sums for the site's three parameters are kept in scalars, which is faster.
        total += _PRIOR_LOW * math.log(0.5 + xi) + _PRIOR_HIGH * math.log(0.5 - xi)
        g_xi = _PRIOR_LOW / (0.5 + xi) - _PRIOR_HIGH / (0.5 - xi)
        h_xi_xi = _PRIOR_LOW / (0.5 + xi) ** 2 + _PRIOR_HIGH / (0.5 - xi) ** 2
        g_mu = g_tau = h_mu_mu = h_tau_mu = h_xi_mu = h_tau_tau = h_xi_tau = 0.0

        for year in range(years):
            mu = intercept
            for term in range(terms):
                mu += covariates[site, year, term] * coefficients[term]

            # Derivatives by mu are summed for each year, since its covariates multiply them.
            year_g_mu = year_h_mu_mu = year_h_tau_mu = year_h_xi_mu = 0.0
            for member in range(members):
                if math.isnan(values[site, year, member]):
                    continue
                z = (values[site, year, member] - mu) * per_sigma
                log_f = log_density(z, xi)
                total += log_f.value - tau
                year_g_mu -= log_f.by_z * per_sigma
                year_h_mu_mu -= log_f.by_z_z * per_sigma * per_sigma
                year_h_tau_mu -= (z * log_f.by_z_z + log_f.by_z) * per_sigma
                year_h_xi_mu += log_f.by_z_xi * per_sigma
                g_tau -= 1 + z * log_f.by_z
                g_xi += log_f.by_xi
                h_tau_tau -= z * (log_f.by_z + z * log_f.by_z_z)
                h_xi_tau += z * log_f.by_z_xi
                h_xi_xi -= log_f.by_xi_xi
            g_mu += year_g_mu
            h_mu_mu += year_h_mu_mu
            h_tau_mu += year_h_tau_mu
            h_xi_mu += year_h_xi_mu

            for term in range(terms):
                x = covariates[site, year, term]
                row = _PER_SITE + term
                g[row] += year_g_mu * x
                h[row, INTERCEPT] += year_h_mu_mu * x
                h[row, LOG_SCALE] += year_h_tau_mu * x
                h[row, SHAPE] += year_h_xi_mu * x
                for j in range(term + 1):
                    h[row, _PER_SITE + j] += year_h_mu_mu * x * covariates[site, year, j]

        g[INTERCEPT], g[LOG_SCALE], g[SHAPE] = g_mu, g_tau, g_xi
        h[INTERCEPT, INTERCEPT] = h_mu_mu
        h[LOG_SCALE, INTERCEPT], h[LOG_SCALE, LOG_SCALE] = h_tau_mu, h_tau_tau
        h[SHAPE, INTERCEPT], h[SHAPE, LOG_SCALE], h[SHAPE, SHAPE] = h_xi_mu, h_xi_tau, h_xi_xi
        if not math.isfinite(total):
            return Likelihood(-math.inf, gradients, curvatures)
    return Likelihood(total, gradients, curvatures)


@kernel
def _eliminate(g: Floats, h: Floats, count: int) -> bool:
    """Gaussian elimination, in place, of the first `count` unknowns of h step = g.

    h is symmetric, and only its lower triangle is used. A pivot that is not positive is replaced by
    one that is, so that the step still leads uphill. Returns whether none needed that damping.
    """
    undamped = True
    for i in range(count):
        if not h[i, i] > 0:
            undamped = False
            h[i, i] = abs(h[i, i]) + abs(g[i]) + 1e-12  # Above 0 even if both terms are 0.
        for j in range(i + 1, len(g)):
            multiple = h[j, i] / h[i, i]
            g[j] -= multiple * g[i]
            for k in range(i + 1, j + 1):
                h[j, k] -= multiple * h[k, i]
    return undamped


@kernel
def _back_substitute(g: Floats, h: Floats, count: int) -> float:
    """After `_eliminate`, turn the first `count` entries of g into their step.

    The later entries must hold their step already. Returns these unknowns' part of the gain.
    """
    gain = 0.0
    for i in range(count - 1, -1, -1):
        gain += g[i] ** 2 / h[i, i] / 2
        for j in range(i + 1, len(g)):
            g[i] -= h[j, i] * g[j]
        g[i] /= h[i, i]
    return gain


@kernel
def _newton_step(gradients: Floats, curvatures: Floats) -> NewtonStep:
    """Solve H step = g for all unknowns, whose gain is g' step / 2. Overwrites both arguments.

    Sites are linked only through the coefficients, so H is 3 x 3 blocks with a border. Eliminating
    each site's block leaves a small system for the coefficients, the Schur complement. The time
    therefore grows only in proportion to the sites.
    """
    sites, unknowns = gradients.shape
    terms = unknowns - _PER_SITE
    shared_g = np.zeros(terms)
    shared_h = np.zeros((terms, terms))
    undamped = True
    for site in range(sites):
        undamped &= _eliminate(gradients[site], curvatures[site], _PER_SITE)
        for i in range(terms):
            shared_g[i] += gradients[site, _PER_SITE + i]
            for j in range(i + 1):
                shared_h[i, j] += curvatures[site, _PER_SITE + i, _PER_SITE + j]

    undamped &= _eliminate(shared_g, shared_h, terms)
    gain = _back_substitute(shared_g, shared_h, terms)
    for site in range(sites):
        for i in range(terms):
            gradients[site, _PER_SITE + i] = shared_g[i]
        gain += _back_substitute(gradients[site], curvatures[site], _PER_SITE)
    return NewtonStep(
        coefficients=shared_g, parameters=gradients[:, :_PER_SITE], gain=gain, undamped=undamped
    )


@kernel
def _move(coefficients: Floats, parameters: Floats, step: NewtonStep, share: float) -> None:
    for term in range(len(coefficients)):
        coefficients[term] += share * step.coefficients[term]
    for site in range(len(parameters)):
        for column in range(_PER_SITE):
            parameters[site, column] += share * step.parameters[site, column]


@kernel
def fit_jointly(
    values: Floats, covariates: Floats, coefficients: Floats, parameters: Floats, tolerance: float
) -> bool:
    """Maximise `penalised_likelihood` by Newton's method, with coefficients that all sites share.

    `coefficients` and `parameters` hold the start, and are changed in place. A step that lowers the
    likelihood is halved until it does not. Returns whether the gain fell below `tolerance`.
    """
    current = penalised_likelihood(values, covariates, coefficients, parameters)
    if not math.isfinite(current.value):
        return False
    for _ in range(_MOST_STEPS):
        step = _newton_step(current.gradients, current.curvatures)
        if step.undamped and step.gain < tolerance:
            return True
        share = 1.0
        _move(coefficients, parameters, step, share)
        # Each step squares the gain, so this one's result need not be looked at.
        if step.undamped and step.gain < min(math.sqrt(tolerance), _TRUSTED_GAIN):
            return True

        # Near the top, the gain is smaller than the rounding of the sum.
        least_value = current.value - _ROUNDING * abs(current.value)
        current = penalised_likelihood(values, covariates, coefficients, parameters)
        while current.value < least_value:
            if share <= _SHORTEST_STEP:
                _move(coefficients, parameters, step, -share)
                return False
            share /= 2
            _move(coefficients, parameters, step, -share)
            current = penalised_likelihood(values, covariates, coefficients, parameters)
    return False


@kernel
def moment_start(values: Floats) -> Floats:
    """Rough parameters, (site, 3), from the mean, variance and skewness of (site, year) values."""
    parameters = np.empty((len(values), _PER_SITE))
    for site in range(len(values)):
        sample = values[site][~np.isnan(values[site])]
        mean = sample.mean()
        variance = third_moment = 0.0
        for value in sample:
            variance += (value - mean) ** 2 / len(sample)
            third_moment += (value - mean) ** 3 / len(sample)

        # Straight lines through the GEV's moments, for shapes from -0.3 to 0.1.
        shape = min(max(0.22 * third_moment / variance**1.5 - 0.21, -0.25), 0.08)
        scale = math.sqrt(variance) * (0.78 - 0.75 * shape)
        location = mean - scale * (0.577 + 0.8 * shape)

        # The support is 1 + xi z > 0. Keep that above 0.1 at the top, and above 0.5 at the bottom.
        shape = max(shape, -0.9 * scale / (sample.max() - location))
        if sample.min() < location:
            shape = min(shape, 0.5 * scale / (location - sample.min()))

        parameters[site, INTERCEPT] = location
        parameters[site, LOG_SCALE] = math.log(scale)
        parameters[site, SHAPE] = shape
    return parameters


@kernel
def fit_apart(
    values: Floats, covariates: Floats, coefficients: Floats, parameters: Floats, tolerance: float
) -> Bools:
    """Fit each site alone, with coefficients of shape (site, term). Returns which sites converged.

    `coefficients` and `parameters` hold the start, and are changed in place. A site whose start is
    missing, or does not lead to a maximum, starts from its moments and coefficients of 0.
    """
    converged = np.zeros(len(values), dtype=np.bool_)
    for site in range(len(values)):
        alone = slice(site, site + 1)
        y, x, b = values[alone], covariates[alone], coefficients[site]
        if not math.isnan(parameters[site, INTERCEPT]):
            converged[site] = fit_jointly(y, x, b, parameters[alone], tolerance)
        if not converged[site]:
            b[:] = 0
            parameters[alone] = moment_start(y.copy().reshape(1, -1))
            converged[site] = fit_jointly(y, x, b, parameters[alone], tolerance)
    return converged


def fit_stationary(
    values: Floats, start: Floats | None = None, tolerance: float = TOLERANCE
) -> SiteFits:
    """Fit a GEV with a constant location to each row of (site, year) values.

    start: parameters to start from, as (site, 3). By default they come from the moments.
    """
    sites, years = values.shape
    parameters = np.full((sites, _PER_SITE), np.nan) if start is None else start.copy()
    one_member = np.ascontiguousarray(values[..., None])
    no_covariates, no_coefficients = np.zeros((sites, years, 0)), np.zeros((sites, 0))
    converged = fit_apart(one_member, no_covariates, no_coefficients, parameters, tolerance)
    return SiteFits(parameters, converged)


def location_derivatives(residuals: Floats, parameters: Floats) -> LocationDerivatives:
    """The score and the curvature by mu, for residuals y - mu of shape (site, ...).

    score = (1 + xi - exp(-u)) / (sigma (1 + xi z))
    curvature = (exp(-u) + xi (exp(-u) - 1 - xi)) / (sigma (1 + xi z))^2
    """
    per_site = (-1,) + (1,) * (residuals.ndim - 1)
    sigma = np.exp(parameters[:, LOG_SCALE]).reshape(per_site)
    xi = parameters[:, SHAPE].reshape(per_site)
    denominator = (1 + xi * residuals / sigma) * sigma
    exp_minus_u = np.exp(-to_gumbel(residuals / sigma, xi))
    by_u = exp_minus_u - 1 - xi
    return LocationDerivatives(
        scores=np.nan_to_num(-by_u / denominator),
        curvatures=np.nan_to_num((exp_minus_u + by_u * xi) / denominator**2),
    )


def to_gumbel(z: Floats, xi: Floats) -> Floats:
    """u = log(1 + xi z) / xi, the standard Gumbel value with the same probability as z.

    It is infinite outside the support.
    """
    xi = _away_from_zero(xi)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(xi * z, -1)) / xi


def from_gumbel(u: Floats, xi: Floats) -> Floats:
    """z = (exp(xi u) - 1) / xi, the inverse of `to_gumbel`."""
    xi = _away_from_zero(xi)
    return np.expm1(xi * u) / xi


def _away_from_zero(xi: Floats) -> Floats:
    return np.where(np.abs(xi) < _LEAST_SHAPE, _LEAST_SHAPE, xi)
