"""Splines that stand in for a model between its runs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import optimize
from scipy.interpolate import make_interp_spline
from scipy.spatial.distance import cdist

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, counted
from climinfer.methods.sensitivity.posterior import Grid


@dataclass(frozen=True)
class Spline:
    weights: Floats
    """For the kernel at each run and then the polynomials, as (term, variable)."""
    errors: Floats
    """Of predictions of runs that had no part in them, as (run, variable)."""


class Emulator(ABC):
    """Anything emulated is a weighted sum of the functions in `basis`."""

    @abstractmethod
    def basis(self, points: Floats) -> Floats:
        """As (point, term)."""

    def blocks(self, weights: Floats, points: Floats) -> Iterator[tuple[slice, Floats]]:
        size = max(1, 2**17 // len(weights))  # The basis then stays in the processor's cache.
        for start in range(0, len(points), size):
            part = slice(start, start + size)
            yield part, self.basis(points[part]) @ weights

    def on_grid(self, weights: Floats, grid: Grid) -> Iterator[tuple[slice, Floats]]:
        """Blocks of the grid's points, and the (point, variable) values there."""
        return self.blocks(weights, grid.points)

    def predict(self, weights: Floats, points: Floats) -> Floats:
        return np.vstack([values for _, values in self.blocks(weights, points)])


class Lattice(Emulator):
    """Cubic splines through exact runs at every combination of some values. The weights are the
    runs."""

    def __init__(self, axes: Sequence[Floats]) -> None:
        self.splines = [
            make_interp_spline(axis, np.eye(len(axis)), min(3, len(axis) - 1)) for axis in axes
        ]

    def on_grid(self, weights: Floats, grid: Grid) -> Iterator[tuple[slice, Floats]]:
        """One axis at a time, which never forms the basis."""
        first, *others = (
            spline(axis) for spline, axis in zip(self.splines, grid.axes, strict=True)
        )
        values = weights.reshape(*(len(spline.c) for spline in self.splines), -1)
        for axis, basis in enumerate(others, 1):
            values = np.moveaxis(np.tensordot(basis, values, (1, axis)), 0, axis)
        values, size = np.ascontiguousarray(values), math.prod(grid.shape[1:])
        for k, row in enumerate(first):
            yield slice(k * size, (k + 1) * size), np.tensordot(row, values, 1).reshape(size, -1)

    def basis(self, points: Floats) -> Floats:
        result = np.ones((len(points), 1))
        for spline, values in zip(self.splines, points.T, strict=True):
            result = (result[:, :, None] * spline(values)[:, None]).reshape(len(points), -1)
        return result


class ThinPlate(Emulator):
    """Smoothing splines through scattered runs. One decomposition serves every variable."""

    def __init__(self, design: Floats) -> None:
        count, dimensions = design.shape
        limits.EMULATED_RUNS.check(count)
        self.low, self.span = design.min(axis=0), np.ptp(design, axis=0)
        order = max(2, dimensions // 2 + 1)
        self.power = 2 * order - dimensions
        self.monomials = [
            list(own)
            for degree in range(order)
            for own in combinations_with_replacement(range(dimensions), degree)
        ]
        self.fixed = len(self.monomials)
        if count < 2 * self.fixed + 2:
            raise InputError(
                f"{counted(count, 'run')} are too few: {counted(dimensions, 'parameter')} need "
                f"at least {2 * self.fixed + 2}"
            )
        self.nodes = (design - self.low) / np.where(self.span, self.span, 1)
        self.kernel, self.polynomials = self._kernel(self.nodes), self._polynomials(self.nodes)
        if np.linalg.matrix_rank(self.polynomials, 1e-8) < self.fixed:
            raise InputError(
                "the runs do not vary every parameter on its own; drop the one that is "
                "constant or tied"
            )
        free = np.linalg.qr(self.polynomials, mode="complete")[0][:, self.fixed :]
        values, vectors = np.linalg.eigh(free.T @ self.kernel @ free)
        self.values, self.vectors = values.clip(0), free @ vectors

    def fit(self, values: Floats, dof: float) -> Spline:
        """The smoothing is set so that the hat matrix has the trace `dof`."""
        most = self.fixed + int((self.values > 1e-11 * self.values[-1]).sum())
        if not self.fixed <= dof <= most:
            raise InputError(f"`spline_df` is {dof:g}, but these runs allow {self.fixed} to {most}")
        wanted = np.clip(dof - self.fixed, 1e-6, most - self.fixed - 1e-3)
        smoothing = np.exp(
            optimize.brentq(
                lambda x: np.sum(self.values / (self.values + np.exp(x))) - wanted, -60, 60
            )
        )
        scaled = self.vectors / (self.values + smoothing)
        weights = scaled @ (self.vectors.T @ values)
        rest = np.linalg.lstsq(self.polynomials, values - self.kernel @ weights)[0]
        return Spline(
            np.vstack([weights, rest]), weights / np.vecdot(scaled, self.vectors)[:, None]
        )

    def basis(self, points: Floats) -> Floats:
        scaled = (points - self.low) / self.span
        return np.hstack([self._kernel(scaled), self._polynomials(scaled)])

    def _kernel(self, scaled: Floats) -> Floats:
        r = cdist(scaled, self.nodes)
        return (
            np.negative(r, out=r)
            if self.power == 1
            else r**3
            if self.power == 3
            else r**2 * np.log(np.maximum(r, 1e-300))
        )

    def _polynomials(self, scaled: Floats) -> Floats:
        return np.column_stack([scaled[:, own].prod(axis=1) for own in self.monomials])
