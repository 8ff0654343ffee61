"""Densities on a grid of parameters, and what is read off them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import integrate, special

from climinfer.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Grid:
    """Values on it are flat, in the order of `points`."""

    axes: Sequence[Floats]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @cached_property
    def points(self) -> Floats:
        return np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1).reshape(-1, len(self.axes))

    @cached_property
    def widths(self) -> list[Floats]:
        """The weights of the trapezoid rule along each axis."""
        return [np.convolve(np.diff(axis), [0.5, 0.5]) for axis in self.axes]

    def probabilities(self, log_density: Floats) -> Floats:
        """Of the cell around each point, in the grid's shape."""
        mass = np.exp(log_density - log_density.max()).reshape(self.shape) * reduce(
            np.multiply.outer, self.widths
        )
        return mass / mass.sum()

    def marginal(self, probabilities: Floats, *kept: int) -> Floats:
        """The density of some parameters, given in rising order."""
        others = tuple(k for k in range(len(self.axes)) if k not in kept)
        return probabilities.sum(axis=others) / reduce(
            np.multiply.outer, [self.widths[k] for k in kept]
        )

    def quantiles(self, probabilities: Floats, parameter: int, shares: Sequence[float]) -> Floats:
        axis = self.axes[parameter]
        return np.interp(
            shares,
            integrate.cumulative_trapezoid(
                self.marginal(probabilities, parameter), axis, initial=0
            ),
            axis,
        )

    def log_prior(self, whitened: Sequence[Floats]) -> Floats:
        """The logarithm of sqrt(det(D'D)), for variables as (variable, point)."""
        count = len(self.axes)
        products = np.zeros((count, count, len(self.points)))
        for variable in (row for block in whitened for row in block):
            slopes = [
                np.gradient(variable.reshape(self.shape), axis, axis=k, edge_order=2).ravel()
                for k, axis in enumerate(self.axes)
            ]
            for i, j in zip(*np.tril_indices(count), strict=True):
                products[i, j] += slopes[i] * slopes[j]
                products[j, i] = products[i, j]
        return np.log(np.maximum(np.linalg.det(np.moveaxis(products, 2, 0)), 1e-300)) / 2


def log_likelihood(r2: Floats, modes: int, dof: float) -> Floats:
    """Equation 3 of the paper, for one diagnostic."""
    return -(modes + dof) / 2 * np.log1p(r2 / dof)


def forest(r2: Floats, modes: int, dof: float, parameters: int, corrected: bool) -> Floats:
    """The log-likelihood of Forest et al. (2006), with or without the correction for volume."""
    if modes == 1:
        return log_likelihood(r2, 1, dof)
    excess = np.maximum(r2 - r2.min(), 1e-3)
    return log_likelihood(excess, parameters, dof) + (not corrected) * (
        parameters / 2 - 1
    ) * np.log(excess)


def consistent_ranges(free: Ints, dof: float) -> tuple[Floats, Floats]:
    """The 5 and 95% points of `free` times F, and of chi-square, as (..., end); missing where
    nothing is free."""
    counts, ends = np.where(free > 0, free, np.nan)[..., None], np.array([0.05, 0.95])
    return counts * special.fdtri(counts, dof, ends), special.chdtri(counts, 1 - ends)


def weighted_quantiles(values: Floats, probabilities: Floats, shares: Sequence[float]) -> Floats:
    order = np.argsort(values)
    weights = probabilities.ravel()[order]
    return np.interp(shares, weights.cumsum() - weights / 2, values[order])
