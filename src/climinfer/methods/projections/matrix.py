"""Filling an incomplete two-way table with the additive model, and splitting its variance."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from climinfer.core.arrays import Bools, Floats

_MOST_ITERATIONS = 100_000


def determined(present: Bools) -> Bools:
    """The cells whose row and column are linked by a chain of runs; only those have one filling."""
    links = sparse.block_array(
        [[None, sparse.csr_array(present)], [sparse.csr_array(present.T), None]]
    )
    part = connected_components(links, directed=False)[1]
    return part[: len(present), None] == part[len(present) :]


def by_least_squares(table: Floats) -> Floats:
    """Where the solution is not unique, the one with the smallest effects."""
    rows, columns = np.nonzero(~np.isnan(table))
    design = np.c_[np.eye(len(table))[rows], np.eye(table.shape[1])[columns]]
    mean = np.nanmean(table)
    effects = np.linalg.lstsq(design, table[rows, columns] - mean)[0]
    additive = mean + effects[: len(table), None] + effects[len(table) :]
    return np.where(np.isnan(table), additive, table)


def by_iteration(table: Floats) -> Floats:
    """Deque et al. (2007): refill from the row and column means. All missing if it never
    settles."""
    absent, tolerance = np.isnan(table), 1e-10 * np.nanstd(table)
    filled = np.where(absent, np.nanmean(table), table)
    for _ in range(_MOST_ITERATIONS):
        previous, filled = filled, np.where(absent, _additive(filled), table)
        if np.abs(filled - previous).max() <= tolerance:
            return filled
    return np.full(table.shape, np.nan)


def variance_shares(filled: Floats) -> Floats:
    """The shares of the rows, the columns and the rest in the sum of squares."""
    parts = [
        filled.mean(axis=1).var(),
        filled.mean(axis=0).var(),
        (filled - _additive(filled)).var(),
    ]
    return np.array(parts) / (sum(parts) or np.nan)


def _additive(table: Floats) -> Floats:
    return table.mean(axis=1, keepdims=True) + table.mean(axis=0) - table.mean()
