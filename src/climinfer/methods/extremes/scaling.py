"""The paper's two estimators of the scaling factors."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize, special

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev

_MOST_ROUNDS = 100


@dataclass(frozen=True)
class Scaling:
    factors: Floats
    sites: Floats
    """Intercept, log scale and shape."""
    converged: bool

    def residuals(self, observed: Floats, signals: Floats) -> Floats:
        return observed - signals @ self.factors - self.sites[:, :1]


def independent(observed: Floats, signals: Floats, start: Scaling | None = None) -> Scaling:
    """CSE-I, for (site, year) observations and (site, year, signal) signals centred in time."""
    first = start.factors if start else least_squares(observed, signals)
    factors = first.copy()
    sites = start.sites.copy() if start else gev.moment_start(observed - signals @ first)
    y, x = np.ascontiguousarray(observed[..., None]), np.ascontiguousarray(signals)
    if gev.climb(y, x, factors, sites, gev.GAIN):
        return Scaling(factors, sites, True)
    # One hard site can shorten the steps of all, so each first goes its own way.
    factors, sites = first.copy(), gev.fit_sites(observed - signals @ first, enough=0.1)[0]
    converged = gev.climb(y, x, factors, sites, gev.GAIN)
    return Scaling(factors, sites, converged)


def least_squares(observed: Floats, signals: Floats) -> Floats:
    valid = ~np.isnan(observed)
    y = centred(np.where(valid, observed, 0)[..., None], valid)
    x = centred(signals, valid)
    weights = valid.sum(axis=1)[:, None, None] / (y.mT @ y)
    return np.linalg.solve((weights * (x.mT @ x)).sum(axis=0), (weights * (x.mT @ y)).sum(axis=0))[
        :, 0
    ]


def centred(values: Floats, valid: Bools) -> Floats:
    """(site, year, term) about each site's mean over its valid years, and 0 in the others."""
    return about_means(values, valid) * valid[..., None]


def about_means(values: Floats, valid: Bools) -> Floats:
    """(site, year, term) about each site's mean over its valid years."""
    counts = np.maximum(valid.sum(axis=1), 1)
    return values - (valid / counts[:, None])[:, None] @ values


def correlation_at(distances: Floats, reach: float, kind: str) -> Floats:
    if kind == "exponential":
        return np.exp(-distances / reach)
    h = np.minimum(distances / reach, 1)
    return 1 - 1.5 * h + 0.5 * h**3


def score_correlations(observed: Floats, signals: Floats, fit: Scaling) -> Floats:
    """Of each pair of sites' location scores, over the years that both have."""
    scores = gev.location_derivatives(fit.residuals(observed, signals), fit.sites)[0]
    squares = scores**2 @ ~np.isnan(observed).T
    return (
        scores @ scores.T / np.sqrt(np.where(squares * squares.T > 0, squares * squares.T, np.nan))
    )


@dataclass(frozen=True)
class Working:
    """The working correlation between sites, and its inverse for each set of sites present."""

    correlation: Floats
    reach: float
    _inverses: dict[bytes, Floats]

    @classmethod
    def fitted(cls, correlations: Floats, distances: Floats, kind: str) -> Self:
        pairs = np.triu(~np.isnan(correlations), 1)
        seen, apart = correlations[pairs], distances[pairs]

        def misfit(log_reach: float) -> float:
            return float(np.sum((correlation_at(apart, np.exp(log_reach), kind) - seen) ** 2))

        grid = np.log(distances.max()) + np.linspace(-8, 4, 25)
        best = grid[np.argmin([misfit(value) for value in grid])]
        reach = float(np.exp(optimize.minimize_scalar(misfit, bounds=(best - 0.5, best + 0.5)).x))
        return cls(correlation_at(distances, reach, kind), reach, {})

    def solve(self, values: Floats, valid: Bools) -> Floats:
        """Each year's (site, term) values times the inverse for the sites present."""
        years: dict[bytes, list[int]] = {}
        for year, present in enumerate(valid.T):
            years.setdefault(present.tobytes(), []).append(year)
        result = np.zeros_like(values)
        for key, own in years.items():
            sites = np.flatnonzero(valid[:, own[0]])
            if key not in self._inverses:
                # Two stations at one place would make it singular.
                matrix = self.correlation[np.ix_(sites, sites)]
                self._inverses[key] = np.asarray(
                    np.linalg.pinv(matrix, 1e-10, hermitian=True), float
                )
            part = np.ix_(sites, np.array(own))
            result[part] = np.tensordot(self._inverses[key], values[part], 1)
        return result


def combined(observed: Floats, signals: Floats, working: Working, start: Scaling) -> Scaling:
    """CSE, by alternating between the sites and a Newton step on the combined score equation."""
    valid, factors, sites = ~np.isnan(observed), start.factors.copy(), start.sites
    x = centred(signals, valid)
    for _ in range(_MOST_ROUNDS):
        sites, converged = gev.fit_sites(observed - signals @ factors, sites)
        if not converged.all():
            break
        fit = Scaling(factors, sites, True)
        scores, curvatures = gev.location_derivatives(fit.residuals(observed, signals), sites)
        root = (
            (1 + sites[:, 2]) * np.sqrt(special.gamma(1 + 2 * sites[:, 2])) / np.exp(sites[:, 1])
        )[:, None, None]
        weights = (working.solve(x * root, valid) / root).reshape(scores.size, -1)
        slope = weights.T @ (curvatures[..., None] * x).reshape(scores.size, -1)
        step = np.linalg.solve(slope, weights.T @ scores.ravel())
        if abs(step @ slope @ step) < 1e-8:
            return fit
        factors = factors + step
    return Scaling(factors, sites, False)
