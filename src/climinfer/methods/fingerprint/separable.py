"""A covariance that is the product of one in time and one in space, which is climinfer's addition.

    Cov(e[t, i], e[u, j]) = T[t, u] sd[i] S[i, j] sd[j]

Every step of every control segment is a sample of S, and every box a sample of T, so both are known
far better than a free covariance of all entries.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr
from scipy.sparse.linalg import LinearOperator, cg

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError
from climinfer.prepare.covariance import Covariance

_LEAST_RELATIVE_SD = 1e-3
"""A box that never varies in the controls, as under ice, must not get an infinite weight."""
_LEAST_SHRINKAGE = 1e-3
"""It keeps a covariance invertible where the samples are tied, as anomalies in time are."""


@dataclass(frozen=True)
class Layout:
    """Where each entry of a diagnostic lies in the table of steps and boxes."""

    steps: Ints
    """(entry,): its row."""
    boxes: Ints
    """(entry,): its column."""

    @classmethod
    def of(cls, whitening: xr.Dataset) -> Self:
        _, steps = np.unique(whitening["year"], return_inverse=True)
        _, boxes = np.unique(whitening["component"], return_inverse=True)
        layout = cls(steps, boxes)
        if layout.present.sum() < len(steps):
            raise InputError("`covariance: separable` needs a name of its own for each site")
        return layout

    @property
    def present(self) -> Bools:
        """(step, box): whether the observations have it."""
        return self.tables(np.ones(len(self.steps))) > 0

    def tables(self, vectors: Floats) -> Floats:
        """From (..., entry) to (..., step, box), with 0 for what the observations lack."""
        tables = np.zeros((*vectors.shape[:-1], self.steps.max() + 1, self.boxes.max() + 1))
        tables[..., self.steps, self.boxes] = vectors
        return tables


@dataclass(frozen=True)
class Separable:
    """An estimate of the separable covariance, and whitening by it."""

    layout: Layout
    box_sd: Floats
    """sd, as (box,)."""
    space: Covariance
    """S, between boxes."""
    time: Covariance
    """T, between steps."""

    @classmethod
    def fitted(cls, controls: Floats, layout: Layout) -> Self:
        """Estimate sd, S and T in turn, from (segment, entry) controls.

        1. sd is each box's root mean square about the mean of the segments.
        2. S is the covariance between the boxes, after each is divided by its sd.
        3. T is the covariance between the steps, after the boxes are whitened by S.

        S and T are shrunk by the rule of Ledoit and Wolf (2004). Gaps count as zeros, so each box
        for S, and each step for T, is first divided by the root of the share of it that is present.
        """
        tables = layout.tables(controls - controls.mean(axis=0))
        present = layout.present
        box_sd = np.sqrt(np.mean(tables**2, axis=0).sum(axis=0) / present.sum(axis=0))
        box_sd = np.maximum(box_sd, _LEAST_RELATIVE_SD * np.sqrt(np.mean(box_sd**2)))
        standardised = tables / box_sd
        space = _shrunk_covariance(standardised / np.sqrt(present.mean(axis=0)))
        white_in_space = space.whitened(standardised)
        time = _shrunk_covariance(white_in_space.mT / np.sqrt(present.mean(axis=1)))
        return cls(layout=layout, box_sd=box_sd, space=space, time=time)

    def whitened(self, vectors: Floats) -> Floats:
        """From (..., entry) to (..., step * box).

        The product of two results is u' C^-1 v, for the two vectors u and v and the covariance C of
        the entries that are present.
        """
        tables = self._with_gaps_filled(self.layout.tables(vectors) / self.box_sd)
        return self._whitened_tables(tables).reshape(*vectors.shape[:-1], -1)

    def _whitened_tables(self, tables: Floats) -> Floats:
        """T^-1/2 E S^-1/2, for standardised (..., step, box) tables E."""
        return self.time.whitened(self.space.whitened(tables).mT).mT

    def _with_gaps_filled(self, tables: Floats) -> Floats:
        """Standardised (..., step, box) tables, with each gap at its expected value given the rest.

        Those values G make the whitened sum of squares least, so its gradient T^-1 (E + G) S^-1 is
        zero in the gaps. Conjugate gradients solve this for G without forming a matrix.
        """
        gaps = np.broadcast_to(~self.layout.present, tables.shape)
        gap_count = int(gaps.sum())
        if not gap_count:
            return tables

        def as_tables(gap_values: Floats) -> Floats:
            filling = np.zeros(tables.shape)
            filling[gaps] = gap_values
            return filling

        def gradient_in_gaps(values: Floats) -> Floats:
            return self._whitened_tables(self._whitened_tables(values))[gaps]

        operator = LinearOperator(
            (gap_count, gap_count),
            matvec=lambda gap_values: gradient_in_gaps(as_tables(gap_values)),
            dtype=float,
        )
        expected_values, _ = cg(operator, -gradient_in_gaps(tables), rtol=1e-10)
        return tables + as_tables(expected_values)


def _shrunk_covariance(samples: Floats) -> Covariance:
    """That of the last axis, with all other axes as samples."""
    samples = samples.reshape(-1, samples.shape[-1])
    return Covariance.sampled(samples).shrunk(samples, least=_LEAST_SHRINKAGE)
