"""Penalised GEV fits in which sites share the coefficients of the location.

Each site has an intercept, a log scale and a shape, so the Hessian is 3 x 3 blocks with a border,
and a Newton step takes time in proportion to the sites. Values are (site, year, member), with NaN
for what is missing, and covariates (site, year, term).
"""

import math

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.compiled import kernel

_MOST_STEPS = 100
GAIN = 1e-10
"""A fit has converged when a full Newton step promises less log-likelihood than this."""


@kernel
def point(z: float, shape: float) -> tuple[float, float, float, float, float, float]:
    """The standard log density, then its derivatives by z, shape, (z, z), (z, shape), (shape,
    shape)."""
    x = shape * z
    if x <= -1:
        return -math.inf, 0.0, 0.0, 0.0, 0.0, 0.0
    r = 1 / (1 + x)
    if abs(x) < 0.01:
        # The closed forms lose all their digits as the shape nears 0.
        u = z * (1 + x * (-1 / 2 + x * (1 / 3 + x * (-1 / 4 + x * (1 / 5 + x * (-1 / 6 + x / 7))))))
        du = z * z * (-1 / 2 + x * (2 / 3 + x * (-3 / 4 + x * (4 / 5 + x * (-5 / 6 + x * 6 / 7)))))
        ddu = z * z * z * (2 / 3 + x * (-3 / 2 + x * (12 / 5 + x * (-10 / 3 + x * 30 / 7))))
    else:
        inverse = 1 / shape
        u = math.log(1 + x) * inverse
        du = (z * r - u) * inverse
        ddu = -((z * r) ** 2 + 2 * du) * inverse
    e = math.exp(-u)
    a = e - 1 - shape
    return (
        -(1 + shape) * u - e,
        a * r,
        a * du - u,
        -(e + a * shape) * r * r,
        -(e * du + 1 + a * z * r) * r,
        a * ddu - du * (2 + e * du),
    )


@kernel
def evaluate(y: Floats, x: Floats, b: Floats, sites: Floats) -> tuple[float, Floats, Floats]:
    """The penalised log-likelihood, its gradient and its negative Hessian.

    Each site has a row of the last two, with its own three parameters before those of `b`.
    """
    count, years, members = y.shape
    size = 3 + len(b)
    value, gradients, curvatures = 0.0, np.zeros((count, size)), np.zeros((count, size, size))
    for s in range(count):
        intercept, log_scale, shape = sites[s, 0], sites[s, 1], sites[s, 2]
        if not abs(shape) < 0.5:
            return -math.inf, gradients, curvatures
        g, h, rate = gradients[s], curvatures[s], math.exp(-log_scale)
        value += 8 * math.log(0.5 + shape) + 5 * math.log(0.5 - shape)
        g0 = g1 = h00 = h10 = h20 = h11 = h21 = 0.0
        g2 = 8 / (0.5 + shape) - 5 / (0.5 - shape)
        h22 = 8 / (0.5 + shape) ** 2 + 5 / (0.5 - shape) ** 2
        for t in range(years):
            location = intercept
            for k in range(len(b)):
                location += x[s, t, k] * b[k]
            # The year's derivatives by the location, which the covariates multiply.
            score = by_location = by_scale = by_tail = 0.0
            for m in range(members):
                if not math.isnan(y[s, t, m]):
                    z = (y[s, t, m] - location) * rate
                    density, by_z, by_shape, zz, z_shape, shape_shape = point(z, shape)
                    value += density - log_scale
                    score -= by_z * rate
                    by_location -= zz * rate * rate
                    by_scale -= (z * zz + by_z) * rate
                    by_tail += z_shape * rate
                    g1 -= 1 + z * by_z
                    g2 += by_shape
                    h11 -= z * (by_z + z * zz)
                    h21 += z * z_shape
                    h22 -= shape_shape
            g0, h00, h10, h20 = g0 + score, h00 + by_location, h10 + by_scale, h20 + by_tail
            for k in range(len(b)):
                covariate = x[s, t, k]
                g[3 + k] += score * covariate
                h[3 + k, 0] += by_location * covariate
                h[3 + k, 1] += by_scale * covariate
                h[3 + k, 2] += by_tail * covariate
                for j in range(k + 1):
                    h[3 + k, 3 + j] += by_location * covariate * x[s, t, j]
        g[0], g[1], g[2] = g0, g1, g2
        h[0, 0], h[1, 0], h[2, 0], h[1, 1], h[2, 1], h[2, 2] = h00, h10, h20, h11, h21, h22
        if not math.isfinite(value):
            return -math.inf, gradients, curvatures
    return value, gradients, curvatures


@kernel
def _eliminate(g: Floats, h: Floats, count: int) -> bool:
    """Eliminate the first `count` unknowns of a lower triangle in place; false if that took
    damping."""
    exact = True
    for i in range(count):
        if not h[i, i] > 0:
            exact = False
            h[i, i] = abs(h[i, i]) + abs(g[i]) + 1e-12
        for j in range(i + 1, len(g)):
            factor = h[j, i] / h[i, i]
            g[j] -= factor * g[i]
            for k in range(i + 1, j + 1):
                h[j, k] -= factor * h[k, i]
    return exact


@kernel
def _substitute(g: Floats, h: Floats, count: int) -> float:
    """Turn the first `count` entries of `g` into their step, and give the gain that it promises."""
    gain = 0.0
    for i in range(count - 1, -1, -1):
        gain += g[i] ** 2 / h[i, i] / 2
        for j in range(i + 1, len(g)):
            g[i] -= h[j, i] * g[j]
        g[i] /= h[i, i]
    return gain


@kernel
def climb(y: Floats, x: Floats, b: Floats, sites: Floats, enough: float) -> bool:
    """Newton's method, changing `b` and `sites` in place; whether the gain fell below `enough`."""
    terms = len(b)
    value, gradients, curvatures = evaluate(y, x, b, sites)
    for _ in range(_MOST_STEPS if math.isfinite(value) else 0):
        step, border, exact = np.zeros(terms), np.zeros((terms, terms)), True
        for s in range(len(y)):
            exact &= _eliminate(gradients[s], curvatures[s], 3)
            for k in range(terms):
                step[k] += gradients[s, 3 + k]
                for j in range(k + 1):
                    border[k, j] += curvatures[s, 3 + k, 3 + j]
        exact &= _eliminate(step, border, terms)
        gain = _substitute(step, border, terms)
        for s in range(len(y)):
            for k in range(terms):
                gradients[s, 3 + k] = step[k]
            gain += _substitute(gradients[s], curvatures[s], 3)
        if exact and gain < enough:
            return True
        moves, share, done = gradients, 1.0, 0.0
        while True:
            for k in range(terms):
                b[k] += (share - done) * step[k]
            for s in range(len(y)):
                for k in range(3):
                    sites[s, k] += (share - done) * moves[s, k]
            if share == 0:
                return False
            # Each step squares the gain, so this one's result need not be looked at.
            if exact and gain < min(math.sqrt(enough), 1e-4):
                return True
            trial, gradients, curvatures = evaluate(y, x, b, sites)
            # Near the top, the gain is smaller than the rounding of the sum.
            if trial >= value - 1e-13 * abs(value):
                break
            share, done = share / 2 if share > 1e-9 else 0.0, share
        value = trial
    return False


@kernel
def moment_start(values: Floats) -> Floats:
    """Rough parameters for each site's (site, year) values, with all of them inside the support."""
    sites = np.empty((len(values), 3))
    for s in range(len(values)):
        own = values[s][~np.isnan(values[s])]
        mean, squares, cubes = own.mean(), 0.0, 0.0
        for value in own:
            squares += (value - mean) ** 2 / len(own)
            cubes += (value - mean) ** 3 / len(own)
        # Straight lines through the GEV's moments, for shapes from -0.3 to 0.1.
        shape = min(max(0.22 * cubes / squares**1.5 - 0.21, -0.25), 0.08)
        scale = math.sqrt(squares) * (0.78 - 0.75 * shape)
        location = mean - scale * (0.577 + 0.8 * shape)
        shape = max(shape, -0.9 * scale / (own.max() - location))
        if own.min() < location:
            shape = min(shape, 0.5 * scale / (location - own.min()))
        sites[s, 0], sites[s, 1], sites[s, 2] = location, math.log(scale), shape
    return sites


@kernel
def fit_apart(y: Floats, x: Floats, b: Floats, sites: Floats, enough: float) -> Bools:
    """Fit each site on its own, with coefficients `b` of its own; which ones converged.

    A site whose parameters are missing, or leave a value outside the support, starts from moments.
    """
    converged = np.zeros(len(y), dtype=np.bool_)
    for s in range(len(y)):
        own = slice(s, s + 1)
        if not math.isnan(sites[s, 0]):
            converged[s] = climb(y[own], x[own], b[s], sites[own], enough)
        if not converged[s]:
            b[s, :] = 0
            sites[own] = moment_start(y[s].copy().reshape(1, -1))
            converged[s] = climb(y[own], x[own], b[s], sites[own], enough)
    return converged


def fit_sites(
    values: Floats, start: Floats | None = None, enough: float = GAIN
) -> tuple[Floats, Bools]:
    """The parameters of each site's (site, year) values under a constant location."""
    count, years = values.shape
    sites = np.full((count, 3), np.nan) if start is None else start.copy()
    y = np.ascontiguousarray(values[..., None])
    return sites, fit_apart(y, np.zeros((count, years, 0)), np.zeros((count, 0)), sites, enough)


def location_derivatives(residuals: Floats, sites: Floats) -> tuple[Floats, Floats]:
    """The score and negative curvature by the location, for residuals about it; 0 where missing."""
    scale, shape = (
        v.reshape(-1, *[1] * (residuals.ndim - 1)) for v in (np.exp(sites[:, 1]), sites[:, 2])
    )
    t = 1 + shape * residuals / scale
    e = np.exp(-reduced(residuals / scale, shape))
    a = e - 1 - shape
    return np.nan_to_num(-a / (t * scale)), np.nan_to_num((e + a * shape) / (t * scale) ** 2)


def reduced(z: Floats, shape: Floats) -> Floats:
    """The standard Gumbel value that has the same probability; infinite outside the support."""
    shape = np.where(np.abs(shape) < 1e-10, 1e-10, shape)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * z, -1)) / shape


def from_gumbel(u: Floats, shape: Floats) -> Floats:
    shape = np.where(np.abs(shape) < 1e-10, 1e-10, shape)
    return np.expm1(shape * u) / shape
