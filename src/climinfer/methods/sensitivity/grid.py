"""Densities on a grid of parameters, and what is read off them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import chain

import numpy as np
from scipy import integrate

from climinfer.core.arrays import Floats

_LEAST_DETERMINANT = 1e-300
"""Keeps the prior's logarithm finite where the diagnostics do not respond to some parameter."""


@dataclass(frozen=True)
class Grid:
    """Every combination of some values of each parameter.

    A "node" is one value of one parameter, and a "point" is one combination. Log densities are
    flat, as (point,) in the order of `points`. Probabilities have the grid's `shape`.
    """

    axes: Sequence[Floats]
    """The rising values of each parameter, each as (node,)."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @cached_property
    def points(self) -> Floats:
        """As (point, parameter), with the last parameter varying fastest."""
        return np.stack(np.meshgrid(*self.axes, indexing="ij"), axis=-1).reshape(-1, len(self.axes))

    @cached_property
    def widths(self) -> list[Floats]:
        """The weights of the trapezoid rule along each axis, each as (node,)."""
        return [np.convolve(np.diff(axis), [0.5, 0.5]) for axis in self.axes]

    def probabilities(self, log_density: Floats) -> Floats:
        """The probability of the cell around each point: its density times its volume.

        They are scaled to a sum of 1, so nothing lies off the grid (Lewis 2013, section 5c).

        log_density: (point,), up to a constant. The result has the grid's shape.
        """
        density = np.exp(log_density - log_density.max()).reshape(self.shape)
        mass = density * reduce(np.multiply.outer, self.widths)
        return mass / mass.sum()

    def marginal(self, probabilities: Floats, *kept: int) -> Floats:
        """The density of the `kept` parameters, with the others integrated out.

        kept: numbers of axes, in rising order. The result has an axis of nodes for each.
        """
        integrated = tuple(axis for axis in range(len(self.axes)) if axis not in kept)
        cell_sizes = reduce(np.multiply.outer, [self.widths[axis] for axis in kept])
        return probabilities.sum(axis=integrated) / cell_sizes

    def quantiles(self, probabilities: Floats, parameter: int, shares: Sequence[float]) -> Floats:
        """The quantiles of one parameter's marginal, as (share,)."""
        density = self.marginal(probabilities, parameter)
        return density_quantiles(self.axes[parameter], density, shares)

    def all_quantiles(self, probabilities: Floats, shares: Sequence[float]) -> Floats:
        """The quantiles of every parameter's marginal, as (parameter, share)."""
        parameters = range(len(self.axes))
        return np.array([self.quantiles(probabilities, number, shares) for number in parameters])

    def medians(self, probabilities: Floats) -> Floats:
        """As (parameter,)."""
        return self.all_quantiles(probabilities, [0.5]).ravel()

    def log_prior(self, whitened: Sequence[Floats]) -> Floats:
        """The logarithm of the objective prior (Lewis 2013, section 4b, equations B15 and B16).

            prior(theta) = sqrt(det(D'D)),    D[i, j] = d s[i] / d theta[j]

        The s[i] are the whitened variables of all diagnostics together. Their derivatives are
        differences between neighbouring nodes (section 5a). D'D is summed one variable at a time,
        so that D is never held whole.

        whitened: blocks of s, each as (variable, point). The result is (point,).
        """
        parameters = len(self.axes)
        gram = np.zeros((parameters, parameters, len(self.points)))
        for variable in chain.from_iterable(whitened):
            slopes = [
                np.gradient(variable.reshape(self.shape), nodes, axis=axis, edge_order=2).ravel()
                for axis, nodes in enumerate(self.axes)
            ]
            for i, j in zip(*np.tril_indices(parameters), strict=True):
                gram[i, j] += slopes[i] * slopes[j]
                gram[j, i] = gram[i, j]
        determinant = np.linalg.det(np.moveaxis(gram, -1, 0))
        return np.log(np.maximum(determinant, _LEAST_DETERMINANT)) / 2


def density_quantiles(nodes: Floats, density: Floats, shares: Sequence[float] | Floats) -> Floats:
    """Where the integral of a density, by the trapezoid rule, reaches each share.

    nodes, density: (node,). The result is (share,), interpolated linearly between nodes.
    """
    cumulative = integrate.cumulative_trapezoid(density, nodes, initial=0)
    return np.interp(shares, cumulative, nodes)


def weighted_quantiles(values: Floats, probabilities: Floats, shares: Sequence[float]) -> Floats:
    """The quantiles of a function of the parameters.

    In rising order, each value stands at the probability of those before it plus half its own.

    values: (point,). probabilities: in the grid's shape. The result is (share,).
    """
    order = np.argsort(values)
    weights = probabilities.ravel()[order]
    return np.interp(shares, weights.cumsum() - weights / 2, values[order])
