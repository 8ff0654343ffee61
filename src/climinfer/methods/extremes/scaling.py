"""The model of the observed extremes, and its fit by CSE-I.

This is equation (1) of Wang et al. (2020). At site s in year t,

    Y[s,t] ~ GEV(alpha[s] + X[s,t]' b, sigma[s], xi[s]),

where X holds the signals, and b the scaling factors that all sites share (the paper's beta).
The arrays have the same names and shapes throughout:

    observed: Y, as (site, year), with NaN for what is missing.
    signals: X, as (site, year, signal).
    valid: (site, year), true where Y has a value.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.extremes import gev

_RESTART_TOLERANCE = 0.1
"""In log-likelihood, for separate fits that only give the joint one a better start."""


@dataclass(frozen=True)
class ScalingFit:
    """An estimate of all the parameters of equation (1)."""

    factors: Floats
    """b, as (signal,)."""
    parameters: Floats
    """alpha, log sigma and xi, as (site, 3)."""
    converged: bool

    @property
    def intercepts(self) -> Floats:
        return self.parameters[:, gev.INTERCEPT]

    @property
    def scales(self) -> Floats:
        return np.exp(self.parameters[:, gev.LOG_SCALE])

    @property
    def shapes(self) -> Floats:
        return self.parameters[:, gev.SHAPE]

    def residuals(self, observed: Floats, signals: Floats) -> Floats:
        """Y - X' b - alpha, as (site, year)."""
        return observed - signals @ self.factors - self.intercepts[:, None]

    def derivatives(self, observed: Floats, signals: Floats) -> gev.LocationDerivatives:
        """The scores S of section 3.1 and their curvatures, as (site, year)."""
        return gev.location_derivatives(self.residuals(observed, signals), self.parameters)


def fit_csei(observed: Floats, signals: Floats, start: ScalingFit | None = None) -> ScalingFit:
    """CSE-I (section 3.2): equation (4) with the identity for a weight matrix,

        sum_(s,t) X[s,t] S[s,t] = 0,    S = d log f(Y) / d mu.

    The root maximises the likelihood of independent sites and years, here with the paper's penalty
    on each shape. The paper alternates between b and the sites; joint Newton steps reach the same
    maximum. The signals should be centred in time, which the start from least squares counts on.
    """
    if start:
        start_factors = start.factors
        parameters = start.parameters.copy()
    else:
        start_factors = _least_squares_factors(observed, signals)
        parameters = gev.moment_start(observed - signals @ start_factors)
    values = np.ascontiguousarray(observed[..., None])
    covariates = np.ascontiguousarray(signals)

    factors = start_factors.copy()
    converged = gev.fit_jointly(values, covariates, factors, parameters, gev.TOLERANCE)
    if not converged:
        # One hard site can shorten the steps of all, so each is first brought near its maximum.
        factors = start_factors.copy()
        remainders = observed - signals @ start_factors
        parameters = gev.fit_stationary(remainders, tolerance=_RESTART_TOLERANCE).parameters
        converged = gev.fit_jointly(values, covariates, factors, parameters, gev.TOLERANCE)
    return ScalingFit(factors, parameters, converged)


def _least_squares_factors(observed: Floats, signals: Floats) -> Floats:
    """b = (sum_s w x'x)^-1 sum_s w x'y, as (signal,).

    x and y are a site's centred signals and observations, and w is 1 over the variance of its y.
    """
    valid = ~np.isnan(observed)
    y = centred(np.where(valid, observed, 0)[..., None], valid)
    x = centred(signals, valid)
    w = valid.sum(axis=1)[:, None, None] / (y.mT @ y)
    products = (w * (x.mT @ x)).sum(axis=0)
    projections = (w * (x.mT @ y)).sum(axis=0)
    return np.linalg.solve(products, projections).ravel()


class Linearisation(NamedTuple):
    """Equation (1) near a fit, where it acts like a weighted linear regression.

    Moving the factors by db changes the score S[s,t] by about -I[s] x[s,t]' db.
    """

    valid: Bools
    """(site, year)"""
    scores: Floats
    """S, as (site, year); 0 in gaps."""
    information: Floats
    """I, the mean curvature of a site's values, as (site,)."""
    centred_signals: Floats
    """x, as (site, year, signal); 0 in gaps. Centring allows for the fitted intercepts."""


def linearise(observed: Floats, signals: Floats, fit: ScalingFit) -> Linearisation:
    valid = ~np.isnan(observed)
    scores, curvatures = fit.derivatives(observed, signals)
    return Linearisation(
        valid=valid,
        scores=scores,
        information=curvatures.sum(axis=1) / valid.sum(axis=1),
        centred_signals=centred(signals, valid),
    )


def about_means(values: Floats, valid: Bools) -> Floats:
    """Subtract from (site, year, term) values each site's mean over its valid years."""
    counts = np.maximum(valid.sum(axis=1), 1)
    averaging = valid / counts[:, None]
    return values - averaging[:, None] @ values


def centred(values: Floats, valid: Bools) -> Floats:
    """`about_means` in the valid years, and 0 in the others."""
    return about_means(values, valid) * valid[..., None]
