"""Filling an incomplete GCM x RCM matrix (Mendlik 2016, section 7.2), and splitting its variance.

A matrix is (gcm, rcm), and missing for a pair without runs. It is filled by the additive model

    change = mean + effect of the GCM + effect of the RCM.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from climinfer.core.arrays import Bools, Floats, Ints

SOURCES = ("gcm", "rcm", "residual")
_MOST_ITERATIONS = 100_000
_TOLERANCE = 1e-10
"""The iteration ends when no cell moves by more than this many standard deviations of the cells."""


@dataclass(frozen=True)
class Filling:
    """One case's matrix, filled in two ways. Rows and columns without any run stay missing."""

    by_least_squares: Floats
    """(gcm, rcm)"""
    by_iteration: Floats
    """(gcm, rcm)"""
    determined: Bools
    """Where the filling is unique, as (gcm, rcm)."""
    variance_shares: Floats
    """Of the filling by least squares, as (source,)."""
    isolated: Bools
    """The GCMs that no chain of runs links to the part of the design with most RCMs, as (gcm,)."""


def mean_of_pairs(changes: Floats, gcm: Ints, rcm: Ints, shape: tuple[int, int]) -> Floats:
    """The matrix of the runs' mean changes, leaving out those that are missing.

    changes, gcm, rcm: (run,), each run's change, row and column.
    """
    known = ~np.isnan(changes)
    cells = gcm[known], rcm[known]
    totals = np.zeros(shape)
    counts = np.zeros(shape)
    np.add.at(totals, cells, changes[known])
    np.add.at(counts, cells, 1)
    return totals / np.where(counts > 0, counts, np.nan)


def fill(matrix: Floats) -> Filling:
    """Fill the rows and columns that have a run, if there are at least two of each."""
    present = ~np.isnan(matrix)
    gcms, rcms = present.any(axis=1), present.any(axis=0)
    filling = Filling(
        by_least_squares=np.full(matrix.shape, np.nan),
        by_iteration=np.full(matrix.shape, np.nan),
        determined=np.zeros(matrix.shape, dtype=bool),
        variance_shares=np.full(len(SOURCES), np.nan),
        isolated=np.zeros(len(matrix), dtype=bool),
    )
    if gcms.sum() > 1 and rcms.sum() > 1:
        used = np.ix_(gcms, rcms)
        filling.by_least_squares[used] = by_least_squares(matrix[used])
        filling.by_iteration[used] = by_iteration(matrix[used])
        filling.variance_shares[:] = variance_shares(filling.by_least_squares[used])
        linked = determined(present[used])
        filling.determined[used] = linked
        # GCMs in the same part of the design are linked to the same RCMs.
        most_rcms = linked[linked.sum(axis=1).argmax()]
        filling.isolated[gcms] = (linked != most_rcms).any(axis=1)
    return filling


def determined(present: Bools) -> Bools:
    """The cells whose row and column are linked by a chain of runs; only those have one filling.

    The GCMs and RCMs are the nodes of a graph, in which each pair with a run is an edge.
    """
    edges = sparse.block_array(
        [[None, sparse.csr_array(present)], [sparse.csr_array(present.T), None]]
    )
    _, component_of_node = connected_components(edges, directed=False)
    component_of_gcm, component_of_rcm = np.split(component_of_node, [len(present)])
    return component_of_gcm[:, None] == component_of_rcm


def by_least_squares(matrix: Floats) -> Floats:
    """Fill the gaps with the additive model that fits the other cells best: climinfer's addition.

    Where the solution is not unique, it is the one with the smallest effects.
    """
    gcms, rcms = matrix.shape
    rows, columns = np.nonzero(~np.isnan(matrix))
    design = np.c_[np.eye(gcms)[rows], np.eye(rcms)[columns]]
    mean = np.nanmean(matrix)
    effects, *_ = np.linalg.lstsq(design, matrix[rows, columns] - mean)
    gcm_effects, rcm_effects = np.split(effects, [gcms])
    return np.where(np.isnan(matrix), mean + gcm_effects[:, None] + rcm_effects, matrix)


def by_iteration(matrix: Floats) -> Floats:
    """Refill the gaps with row mean + column mean - mean until they settle (Deque et al. 2007).

    They start at the mean of the other cells. All cells are missing if they never settle.
    """
    gaps = np.isnan(matrix)
    tolerance = _TOLERANCE * np.nanstd(matrix)
    filled = np.where(gaps, np.nanmean(matrix), matrix)
    for _ in range(_MOST_ITERATIONS):
        previous = filled
        filled = np.where(gaps, _additive_fit(previous), matrix)
        if np.abs(filled - previous).max() <= tolerance:
            return filled
    return np.full(matrix.shape, np.nan)


def variance_shares(filled: Floats) -> Floats:
    """The two-way analysis of variance of a matrix without gaps, as shares of (source,):

    var(cells) = var(row means) + var(column means) + var(cells - additive fit).

    The shares are missing if all cells are equal.
    """
    variances = [
        filled.mean(axis=1).var(),
        filled.mean(axis=0).var(),
        (filled - _additive_fit(filled)).var(),
    ]
    total = sum(variances)
    return np.array(variances) / total if total else np.full(len(SOURCES), np.nan)


def _additive_fit(filled: Floats) -> Floats:
    return filled.mean(axis=1, keepdims=True) + filled.mean(axis=0) - filled.mean()
