"""Signals: the smooth course of the GEV location in an ensemble."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import BSpline

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.methods.extremes import gev


def spline_basis(years: Ints, spacing: int) -> Floats:
    """Orthonormal quadratic splines without the constant, as (year, term)."""
    inner = years[1:-1][years[1:-1] % spacing == 0]
    knots = np.r_[[years[0]] * 3, inner, [years[-1]] * 3].astype(float)
    basis = BSpline.design_matrix(years.astype(float), knots, 2).toarray()
    return np.linalg.qr(np.c_[np.ones(len(years)), basis[:, 1:]])[0][:, 1 : len(years)]


@dataclass(frozen=True)
class Smoothed:
    values: Floats
    """(site, year, member)"""
    basis: Floats
    coefficients: Floats
    sites: Floats
    converged: Bools

    @classmethod
    def of(cls, values: Floats, basis: Floats, start: "Smoothed | None" = None) -> Self:
        values = np.ascontiguousarray(values)
        if start:
            coefficients, sites = start.coefficients.copy(), start.sites.copy()
        else:
            counts = np.maximum((~np.isnan(values)).sum(axis=2), 1)
            departures = values - np.nanmean(values, axis=(1, 2), keepdims=True)
            coefficients = np.nansum(departures, axis=2) / counts @ basis
            flat = (values - (coefficients @ basis.T)[..., None]).reshape(len(values), -1)
            sites = gev.fit_sites(flat, enough=1)[0]
        covariates = np.ascontiguousarray(np.broadcast_to(basis, (len(values), *basis.shape)))
        converged = gev.fit_apart(values, covariates, coefficients, sites, 1e-8)
        return cls(values, basis, coefficients, sites, converged)

    @property
    def signal(self) -> Floats:
        """(site, year), about its mean."""
        return self.coefficients @ self.basis.T

    def take(self, sites: Ints) -> "Smoothed":
        own = sites if len(self.values) > 1 else slice(None)
        return Smoothed(
            self.values[own],
            self.basis,
            self.coefficients[own],
            self.sites[own],
            self.converged[own],
        )

    def without(self, members: list[int]) -> "Smoothed":
        return (
            Smoothed.of(np.delete(self.values, members, axis=2), self.basis, self)
            if members
            else self
        )

    def reordered(self, block: int, random: np.random.Generator) -> "Smoothed":
        """Refitted after reordering blocks of each member's residuals, alike at all sites."""
        _, years, members = self.values.shape
        orders = np.column_stack([block_order(years, block, random) for _ in range(members)])
        residuals = (self.values - self.signal[..., None])[:, orders, np.arange(members)]
        return Smoothed.of(self.signal[..., None] + residuals, self.basis, self)

    @property
    def scores(self) -> Floats:
        """By the location, as (site, year, member); 0 where a value is missing."""
        return self._derivatives[0]

    def member_errors(self) -> Floats:
        """How each member's own weather bends the signal, as (member, site, year).

        The curves are scaled so that their cross-products sum to the signal's error covariance.
        """
        scores, curvatures = self._derivatives
        present = ~np.isnan(self.values)
        information = curvatures.sum(axis=(1, 2)) / present.sum(axis=(1, 2))
        shares = np.maximum(present.mean(axis=2), 1e-9)
        pulls = np.moveaxis(scores, 2, 0) / (information[:, None] * shares)
        pulls = (pulls - pulls.mean(axis=0)) / np.sqrt(len(pulls) * (len(pulls) - 1))
        return pulls @ self.basis @ self.basis.T

    @cached_property
    def _derivatives(self) -> tuple[Floats, Floats]:
        residuals = self.values - (self.signal + self.sites[:, :1])[..., None]
        return gev.location_derivatives(residuals, self.sites)


def block_order(years: int, block: int, random: np.random.Generator) -> Ints:
    numbers = np.arange(years) // block
    return np.argsort(random.permutation(numbers[-1] + 1)[numbers], kind="stable")
