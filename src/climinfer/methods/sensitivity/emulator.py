"""Splines that stand in for a model between its runs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.interpolate import make_interp_spline
from scipy.spatial.distance import cdist

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, counted
from climinfer.methods.sensitivity.grid import Grid

_BASIS_VALUES_PER_BLOCK = 2**17
"""A basis of this size stays in the processor's cache."""
_CUBIC = 3
_RANK_TOLERANCE = 1e-8
_NEGLIGIBLE_EIGENVALUE = 1e-11
"""As a share of the largest. Repeated runs leave such eigenvalues, which are only rounding."""
_LOG_SMOOTHING_RANGE = (-60, 60)
_LEAST_DISTANCE = 1e-300
"""Makes r^2 log(r) zero at r = 0."""


@dataclass(frozen=True)
class Spline:
    """Some variables, as an emulator has fitted them."""

    weights: Floats
    """(term, variable): of the functions in the emulator's basis."""
    errors: Floats
    """(run, variable): runs less their prediction by a spline that they had no part in."""


class Block(NamedTuple):
    """Emulated values at some consecutive points."""

    points: slice
    values: Floats
    """(point, variable)"""


class Emulator(ABC):
    """A set of functions of the parameters: emulated values = basis(points) @ weights.

    Throughout, points are (point, parameter) and weights are (term, variable). The values are
    linear in the weights, so whitening or centring the weights does the same to the values.
    """

    @abstractmethod
    def basis(self, points: Floats) -> Floats:
        """As (point, term)."""

    def predict(self, weights: Floats, points: Floats) -> Floats:
        """As (point, variable)."""
        return np.vstack([block.values for block in self._blocks(weights, points)])

    def on_grid(self, weights: Floats, grid: Grid) -> Iterator[Block]:
        """The values at all the grid's points, in order, a block at a time to save memory."""
        return self._blocks(weights, grid.points)

    def _blocks(self, weights: Floats, points: Floats) -> Iterator[Block]:
        size = max(1, _BASIS_VALUES_PER_BLOCK // len(weights))
        for start in range(0, len(points), size):
            rows = slice(start, start + size)
            yield Block(rows, self.basis(points[rows]) @ weights)


class Lattice(Emulator):
    """Cubic splines through noise-free runs at every combination of some parameter values.

        f(x) = sum over runs (i, j, ...) of B1[i](x1) B2[j](x2) ... run[i, j, ...]

    B1[i] is the spline along the first parameter that is 1 at its value i and 0 at its others, and
    so on. The weights are therefore the runs themselves, with the last parameter varying fastest.
    An axis with fewer than four values gets a lower degree. This emulator is climinfer's addition.
    """

    def __init__(self, axes: Sequence[Floats]) -> None:
        self.splines = [
            make_interp_spline(axis, np.eye(len(axis)), min(_CUBIC, len(axis) - 1)) for axis in axes
        ]

    def basis(self, points: Floats) -> Floats:
        products = np.ones((len(points), 1))
        for spline, values in zip(self.splines, points.T, strict=True):
            products = (products[:, :, None] * spline(values)[:, None]).reshape(len(points), -1)
        return products

    def on_grid(self, weights: Floats, grid: Grid) -> Iterator[Block]:
        """Interpolates one axis at a time, which never forms the whole basis.

        The first axis comes last, and each of its nodes gives a block.
        """
        first_basis, *later_bases = (
            spline(nodes) for spline, nodes in zip(self.splines, grid.axes, strict=True)
        )
        lattice_shape = [len(spline.c) for spline in self.splines]
        values = weights.reshape(*lattice_shape, -1)
        for axis, basis in enumerate(later_bases, start=1):
            values = np.moveaxis(np.tensordot(basis, values, (1, axis)), 0, axis)
        values = np.ascontiguousarray(values)
        size = math.prod(grid.shape[1:])
        for node, basis_at_node in enumerate(first_basis):
            rows = slice(node * size, (node + 1) * size)
            yield Block(rows, np.tensordot(basis_at_node, values, 1).reshape(size, -1))


class ThinPlate(Emulator):
    """Thin-plate smoothing splines through scattered, noisy runs (Lewis 2013, section 5a).

        f(x) = sum over runs i of c[i] kernel(|x - x[i]|) + sum over j of d[j] monomial[j](x)

    The parameters x are scaled to run from 0 to 1 over the runs. With K and P the kernel and the
    monomials at the runs, and y the runs' values, the weights solve

        (K + smoothing I) c + P d = y,    P'c = 0

    Let the columns of V be orthonormal, span all that is orthogonal to P, and make V'KV = diag(e).
    Then c = V diag(1 / (e + smoothing)) V'y, so one decomposition serves every variable and every
    smoothing. The terms of the basis are the kernel at each run, and then the monomials.
    """

    def __init__(self, design: Floats) -> None:
        """design: the parameters of the runs, as (run, parameter)."""
        runs, parameters = design.shape
        limits.EMULATED_RUNS.check(runs)
        # The order of the derivatives that smoothing penalises must exceed half the dimension.
        order = max(2, parameters // 2 + 1)
        self._kernel_power = 2 * order - parameters
        # Each monomial is the list of the parameters that it multiplies.
        self._monomials = [
            list(factors)
            for degree in range(order)
            for factors in combinations_with_replacement(range(parameters), degree)
        ]
        self.polynomial_terms = len(self._monomials)
        least_runs = 2 * self.polynomial_terms + 2
        if runs < least_runs:
            raise InputError(
                f"{counted(runs, 'run')} are too few: {counted(parameters, 'parameter')} need "
                f"at least {least_runs}"
            )

        self._lowest = design.min(axis=0)
        self._span = np.ptp(design, axis=0)
        self._scaled_design = (design - self._lowest) / np.where(self._span, self._span, 1)
        self._kernel_at_runs = self._kernel(self._scaled_design)
        self._polynomials_at_runs = self._polynomials(self._scaled_design)
        rank = np.linalg.matrix_rank(self._polynomials_at_runs, _RANK_TOLERANCE)
        if rank < self.polynomial_terms:
            raise InputError(
                "the runs do not vary every parameter on its own; drop the one that is "
                "constant or tied"
            )

        orthonormal = np.linalg.qr(self._polynomials_at_runs, mode="complete").Q
        complement = orthonormal[:, self.polynomial_terms :]
        eigenvalues, rotation = np.linalg.eigh(complement.T @ self._kernel_at_runs @ complement)
        self._eigenvalues = eigenvalues.clip(0)  # e
        self._eigenvectors = complement @ rotation  # V

    def fit(self, values: Floats, dof: float) -> Spline:
        """The spline with `dof` degrees of freedom through `values`, which are (run, variable).

        With A = V diag(1 / (e + smoothing)) V', the kernel's weights are c = A y. The error at run
        i of the spline through all the other runs is c[i] / A[i, i], which needs no refitting.
        """
        damped = self._eigenvectors / (self._eigenvalues + self._smoothing(dof))
        kernel_weights = damped @ (self._eigenvectors.T @ values)
        remainder = values - self._kernel_at_runs @ kernel_weights
        polynomial_weights, *_ = np.linalg.lstsq(self._polynomials_at_runs, remainder)
        diagonal = np.vecdot(damped, self._eigenvectors)
        return Spline(
            weights=np.vstack([kernel_weights, polynomial_weights]),
            errors=kernel_weights / diagonal[:, None],
        )

    def basis(self, points: Floats) -> Floats:
        scaled = (points - self._lowest) / self._span
        return np.hstack([self._kernel(scaled), self._polynomials(scaled)])

    def _smoothing(self, dof: float) -> float:
        """Solves dof = trace of the hat matrix = polynomial terms + sum of e / (e + smoothing)."""
        eigenvalues, least = self._eigenvalues, self.polynomial_terms
        most = least + int((eigenvalues > _NEGLIGIBLE_EIGENVALUE * eigenvalues.max()).sum())
        if not least <= dof <= most:
            raise InputError(f"`spline_df` is {dof:g}, but these runs allow {least} to {most}")
        # The two ends need a smoothing of infinity and of 0, so stay just inside them.
        kernel_dof = np.clip(dof - least, 1e-6, most - least - 1e-3)

        def surplus_dof(log_smoothing: float) -> float:
            return np.sum(eigenvalues / (eigenvalues + np.exp(log_smoothing))) - kernel_dof

        return np.exp(optimize.brentq(surplus_dof, *_LOG_SMOOTHING_RANGE))

    def _kernel(self, scaled: Floats) -> Floats:
        """As (point, run): r^3 for one parameter, r^2 log(r) for an even number, and else -r."""
        r = cdist(scaled, self._scaled_design)
        if self._kernel_power == 1:
            return np.negative(r, out=r)
        if self._kernel_power == 3:
            return r**3
        return r**2 * np.log(np.maximum(r, _LEAST_DISTANCE))

    def _polynomials(self, scaled: Floats) -> Floats:
        """As (point, monomial)."""
        return np.column_stack([scaled[:, factors].prod(axis=1) for factors in self._monomials])
