"""Signals: the smooth course of the GEV location in an ensemble.

This is equation (2) in section 2.2 of Wang et al. (2020). At each site s, every member follows

    Z[s,t] ~ GEV(intercept[s] + X[s,t], sigma[s], xi[s]),    X[s,t] = sum_k gamma[s,k] B[t,k],

where B is a basis of splines. X is the signal. The paper's X includes the intercept, which makes no
difference to the scaling factors, since the observations have an intercept too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import BSpline

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.methods.extremes import gev

_DEGREE = 2
_TOLERANCE = 1e-8
"""In log-likelihood, for the fit at one site."""
_START_TOLERANCE = 1
"""A start need only be within about one unit of log-likelihood of its maximum."""
_LEAST_COVERAGE = 1e-9
"""Keeps a year in which no member has a value from dividing by 0."""


def spline_basis(years: Ints, spacing: int) -> Floats:
    """B, as (year, term): quadratic splines, made orthonormal and orthogonal to a constant.

    The knots are the first and last year, and the multiples of `spacing` between them. The paper
    has a knot every 5 years (section 6).
    """
    inner_years = years[1:-1]
    inner_knots = inner_years[inner_years % spacing == 0]
    repeats = _DEGREE + 1
    knots = np.r_[[years[0]] * repeats, inner_knots, [years[-1]] * repeats].astype(float)
    splines = BSpline.design_matrix(years.astype(float), knots, _DEGREE).toarray()
    # B-splines sum to 1, so a constant in place of the first spans the same curves.
    orthonormal = np.linalg.qr(np.c_[np.ones(len(years)), splines[:, 1:]]).Q
    return orthonormal[:, 1 : len(years)]


@dataclass(frozen=True)
class EnsembleFit:
    """An ensemble's extremes, with equation (2) fitted at each site.

    An ensemble of single series has one row in place of the sites, which serves all of them.
    """

    values: Floats
    """Z, as (site, year, member)."""
    basis: Floats
    """B, as (year, term)."""
    coefficients: Floats
    """gamma, as (site, term)."""
    parameters: Floats
    """The intercept, log scale and shape, as (site, 3)."""
    converged: Bools
    """(site,)"""

    @property
    def member_count(self) -> int:
        return self.values.shape[2]

    @property
    def signal(self) -> Floats:
        """X, as (site, year). Its mean over the years is 0."""
        return self.coefficients @ self.basis.T

    @cached_property
    def derivatives(self) -> gev.LocationDerivatives:
        """The scores and curvatures of all values, as (site, year, member)."""
        locations = self.signal + self.parameters[:, gev.INTERCEPT, None]
        return gev.location_derivatives(self.values - locations[..., None], self.parameters)

    def at_sites(self, sites: Ints) -> "EnsembleFit":
        rows = sites if len(self.values) > 1 else slice(None)
        return EnsembleFit(
            values=self.values[rows],
            basis=self.basis,
            coefficients=self.coefficients[rows],
            parameters=self.parameters[rows],
            converged=self.converged[rows],
        )

    def refit(self, values: Floats) -> "EnsembleFit":
        """The fit to other (site, year, member) values, starting from this one."""
        return _fit_from(values, self.basis, self.coefficients.copy(), self.parameters.copy())

    def without(self, members: list[int]) -> "EnsembleFit":
        return self.refit(np.delete(self.values, members, axis=2)) if members else self

    def member_errors(self) -> Floats:
        """How each member's weather bends the signal, as (member, site, year).

        This is climinfer's addition. To first order, the signal's error is the mean over the n
        members r of the curves

            d[r,s] = B B' (S[r,s] / (I[s] c[s])),

        where S[r,s,t] is the score, I[s] the mean curvature of a value, and c[s,t] the share of
        members that have one. Members are independent, so the error's covariance is that of the d
        over n. The result is (d - mean d) / sqrt(n (n - 1)), whose cross-products sum to that.
        """
        present = ~np.isnan(self.values)
        information = self.derivatives.curvatures.sum(axis=(1, 2)) / present.sum(axis=(1, 2))
        coverage = np.maximum(present.mean(axis=2), _LEAST_COVERAGE)
        pulls = np.moveaxis(self.derivatives.scores, 2, 0) / (information[:, None] * coverage)
        n = self.member_count
        deviations = (pulls - pulls.mean(axis=0)) / np.sqrt(n * (n - 1))
        return deviations @ self.basis @ self.basis.T


def fit_ensemble(values: Floats, basis: Floats) -> EnsembleFit:
    """Fit equation (2) at each site by penalised likelihood, with years and members independent.

    The start is the least-squares spline through the members' mean, and a GEV for what it leaves.

    values: (site, year, member). basis: (year, term), from `spline_basis`.
    """
    values = np.ascontiguousarray(values)
    members_present = np.maximum((~np.isnan(values)).sum(axis=2), 1)
    anomalies = values - np.nanmean(values, axis=(1, 2), keepdims=True)
    mean_anomalies = np.nansum(anomalies, axis=2) / members_present
    coefficients = mean_anomalies @ basis
    residuals = values - (coefficients @ basis.T)[..., None]
    start = gev.fit_stationary(residuals.reshape(len(values), -1), tolerance=_START_TOLERANCE)
    return _fit_from(values, basis, coefficients, start.parameters)


def _fit_from(
    values: Floats, basis: Floats, coefficients: Floats, parameters: Floats
) -> EnsembleFit:
    """Improves the given coefficients and parameters in place."""
    values = np.ascontiguousarray(values)
    covariates = np.ascontiguousarray(np.broadcast_to(basis, (len(values), *basis.shape)))
    converged = gev.fit_apart(values, covariates, coefficients, parameters, _TOLERANCE)
    return EnsembleFit(
        values=values,
        basis=basis,
        coefficients=coefficients,
        parameters=parameters,
        converged=converged,
    )
