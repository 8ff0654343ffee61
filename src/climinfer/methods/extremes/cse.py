"""CSE, which weights the sites' scores by their correlation (Wang et al. 2020, section 3.1).

The model and the arrays are those of `scaling`.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import optimize, special

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.scaling import ScalingFit, centred

_MOST_ROUNDS = 100
_TOLERANCE = 1e-8
"""On the square of a step, in units that are roughly the factors' standard errors."""
_SINGULAR = 1e-10
"""Eigenvalues of a correlation matrix below this share of the largest count as 0."""
_LOG_REACHES = np.linspace(-8, 4, 25)
"""The ranges that are tried first, as logarithms of their ratio to the greatest distance."""
_LOG_REACH_STEP = _LOG_REACHES[1] - _LOG_REACHES[0]


@dataclass(frozen=True)
class WorkingCorrelation:
    """The paper's R: the correlation that CSE assumes between the sites' scores in one year."""

    matrix: Floats
    """(site, site)"""
    reach: float
    """The range of the correlation function, in the units of the distances."""
    _inverses: dict[bytes, Floats] = field(default_factory=dict)
    """For each set of sites that has been met, since the bootstrap meets the same ones again."""

    def solve(self, values: Floats, valid: Bools) -> Floats:
        """R^-1 times each year of the (site, year, term) values, and 0 in gaps.

        In a year with gaps, R has only the rows and columns of the sites present.
        """
        years_by_sites: dict[bytes, list[int]] = {}
        for year, present in enumerate(valid.T):
            years_by_sites.setdefault(present.tobytes(), []).append(year)
        result = np.zeros_like(values)
        for years in years_by_sites.values():
            sites = np.flatnonzero(valid[:, years[0]])
            block = np.ix_(sites, np.array(years))
            result[block] = np.tensordot(self._inverse(sites), values[block], 1)
        return result

    def _inverse(self, sites: Ints) -> Floats:
        key = sites.tobytes()
        if key not in self._inverses:
            # A pseudo-inverse, since two stations at one place make the matrix singular.
            inverse = np.linalg.pinv(self.matrix[np.ix_(sites, sites)], _SINGULAR, hermitian=True)
            self._inverses[key] = np.asarray(inverse, float)
        return self._inverses[key]


def correlation_at(distances: Floats, reach: float, kind: str) -> Floats:
    """With h = distance / reach, exp(-h), or the spherical 1 - 1.5 h + 0.5 h^3 up to h = 1."""
    if kind == "exponential":
        return np.exp(-distances / reach)
    h = np.minimum(distances / reach, 1)
    return 1 - 1.5 * h + 0.5 * h**3


def score_correlations(observed: Floats, signals: Floats, fit: ScalingFit) -> Floats:
    """The correlation of the scores S for each pair of sites i and j, as (site, site):

        sum_t S[i,t] S[j,t] / sqrt(sum_t S[i,t]^2 sum_t S[j,t]^2).

    The sums are over the years that both have. A pair without any gets NaN.
    """
    scores = fit.derivatives(observed, signals).scores
    squares_in_shared_years = scores**2 @ ~np.isnan(observed).T
    norms = squares_in_shared_years * squares_in_shared_years.T
    return scores @ scores.T / np.sqrt(np.where(norms > 0, norms, np.nan))


def fit_working_correlation(
    correlations: Floats, distances: Floats, kind: str
) -> WorkingCorrelation:
    """Choose the range by least squares: minimise, over the pairs i < j,

        sum (correlation_at(distances[i,j]) - correlations[i,j])^2.

    correlations, distances: (site, site).
    """
    pairs = np.triu(~np.isnan(correlations), 1)
    pair_correlations, pair_distances = correlations[pairs], distances[pairs]

    def misfit(log_reach: float) -> float:
        modelled = correlation_at(pair_distances, np.exp(log_reach), kind)
        return float(np.sum((modelled - pair_correlations) ** 2))

    grid = np.log(distances.max()) + _LOG_REACHES
    best = grid[np.argmin([misfit(log_reach) for log_reach in grid])]
    neighbours = (best - _LOG_REACH_STEP, best + _LOG_REACH_STEP)
    reach = float(np.exp(optimize.minimize_scalar(misfit, bounds=neighbours).x))
    return WorkingCorrelation(correlation_at(distances, reach, kind), reach)


def fit_cse(
    observed: Floats, signals: Floats, working: WorkingCorrelation, start: ScalingFit
) -> ScalingFit:
    """Solve the combined score equation (4), with the weights that section 3.1 gives it:

        sum_t X[t]' D^(1/2) R^-1 D^(-1/2) S[t] = 0.

    X[t] holds the year's centred signals as (site, signal), and S[t] its scores. D, the paper's
    Delta, is diagonal and holds the scores' variances. As in the paper, two steps alternate: each
    site's GEV is fitted with the factors held, and the factors are improved with the GEVs held.

    Centring each site's signals over its valid years is climinfer's addition, which allows for the
    fitted intercepts. Without gaps it does not move the root, since a site's scores sum to 0.
    """
    valid = ~np.isnan(observed)
    x = centred(signals, valid)
    factors = start.factors.copy()
    parameters = start.parameters
    for _ in range(_MOST_ROUNDS):
        parameters, converged = gev.fit_stationary(observed - signals @ factors, parameters)
        if not converged.all():
            break
        fit = ScalingFit(factors, parameters, converged=True)

        # One Newton step on the equation, with sites and years along one axis.
        scores, curvatures = fit.derivatives(observed, signals)
        root_d = _score_deviations(fit)[:, None, None]
        weights = (working.solve(x * root_d, valid) / root_d).reshape(scores.size, -1)
        equation = weights.T @ scores.ravel()
        slope = weights.T @ (curvatures[..., None] * x).reshape(scores.size, -1)
        step = np.linalg.solve(slope, equation)
        if abs(step @ slope @ step) < _TOLERANCE:
            return fit
        factors = factors + step
    return ScalingFit(factors, parameters, converged=False)


def _score_deviations(fit: ScalingFit) -> Floats:
    """D^(1/2) = (1 + xi) sqrt(Gamma(1 + 2 xi)) / sigma, as (site,) (Prescott and Walden 1980)."""
    return (1 + fit.shapes) * np.sqrt(special.gamma(1 + 2 * fit.shapes)) / fit.scales
