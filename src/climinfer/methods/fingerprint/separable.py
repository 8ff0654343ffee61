"""A covariance that is the product of one in time and one in space.

    Cov(e[t, i], e[u, j]) = T[t, u] sd[i] S[i, j] sd[j]

Every step of every control segment is a sample of S, and every box a sample of T, so both are known
far better than a free covariance of all entries. Each box is standardised, S is shrunk by the rule
of Ledoit and Wolf (2004), the boxes are whitened by it, and T is shrunk in the same way.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr
from scipy.sparse.linalg import LinearOperator, cg

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError
from climinfer.prepare.covariance import Covariance


@dataclass(frozen=True)
class Layout:
    """Where each entry of a diagnostic lies in the table of steps and boxes."""

    steps: Ints
    boxes: Ints

    @classmethod
    def of(cls, whitening: xr.Dataset) -> Self:
        layout = cls(
            *(np.unique(whitening[key], return_inverse=True)[1] for key in ("year", "component"))
        )
        if layout.present.sum() < len(layout.steps):
            raise InputError("`covariance: separable` needs a name of its own for each site")
        return layout

    @property
    def present(self) -> Bools:
        return self.tables(np.ones(len(self.steps))) > 0

    def tables(self, vectors: Floats) -> Floats:
        """From (..., entry) to (..., step, box), with 0 for what the observations lack."""
        tables = np.zeros((*vectors.shape[:-1], self.steps.max() + 1, self.boxes.max() + 1))
        tables[..., self.steps, self.boxes] = vectors
        return tables


@dataclass(frozen=True)
class Separable:
    layout: Layout
    box_sd: Floats
    space: Covariance
    time: Covariance

    @classmethod
    def fitted(cls, controls: Floats, layout: Layout) -> Self:
        """To (segment, entry) controls."""
        tables, present = layout.tables(controls - controls.mean(axis=0)), layout.present
        box_sd = np.sqrt(np.mean(tables**2, axis=0).sum(axis=0) / present.sum(axis=0))
        # A box that never varies in the controls, as under ice, must not get an infinite weight.
        box_sd = np.maximum(box_sd, 1e-3 * np.sqrt(np.mean(box_sd**2)))
        standard = tables / box_sd
        space = _shrunk(standard / np.sqrt(present.mean(axis=0)))
        white = space.whitened(standard)
        time = _shrunk(white.mT / np.sqrt(present.mean(axis=1)))
        return cls(layout, box_sd, space, time)

    def whitened(self, vectors: Floats) -> Floats:
        """Along the last axis. The products of the results are those under the inverse of the
        covariance of the entries that are present."""
        tables = self._filled(self.layout.tables(vectors) / self.box_sd)
        return self._white(tables).reshape(*vectors.shape[:-1], -1)

    def _white(self, tables: Floats) -> Floats:
        return self.time.whitened(self.space.whitened(tables).mT).mT

    def _filled(self, tables: Floats) -> Floats:
        """With each gap at its expected value, which is the one that adds least to the whitened
        sum of squares. Conjugate gradients find it without forming a matrix."""
        gaps = np.broadcast_to(~self.layout.present, tables.shape)
        if not (count := int(gaps.sum())):
            return tables

        def into_gaps(values: Floats) -> Floats:
            filling = np.zeros(tables.shape)
            filling[gaps] = values
            return filling

        def gradient(values: Floats) -> Floats:
            return self._white(self._white(values))[gaps]

        operator = LinearOperator((count, count), lambda v: gradient(into_gaps(v)), dtype=float)
        return tables + into_gaps(cg(operator, -gradient(tables), rtol=1e-10)[0])


def _shrunk(samples: Floats) -> Covariance:
    """That of the last axis. The least shrinkage keeps it invertible, as for anomalies in time."""
    samples = samples.reshape(-1, samples.shape[-1])
    return Covariance.sampled(samples).shrunk(samples, least=1e-3)
