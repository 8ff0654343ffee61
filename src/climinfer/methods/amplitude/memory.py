"""Autocorrelation under blocks of several lengths, to help choose one (section 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.io.run import Run
from climinfer.methods.amplitude.moments import autocorrelation, member_residuals
from climinfer.methods.amplitude.record import series

WHITE_BOUND_95 = 1.96
WHITE_BOUND_99 = 2.58
"""In units of 1 / sqrt(n), the standard error of an autocorrelation of n values of white noise."""
LAGS = 30
_BLOCK_LENGTHS = (1, 2, 5, 10, 20, 30)
_LEAST_BLOCKS = 15


@dataclass(frozen=True)
class BlockMemory:
    """The autocorrelations of runs in block means. The lags are from 1 to `LAGS` blocks."""

    lengths: list[int]
    """The steps in a block, for each length that is tried."""
    counts: list[int]
    """The blocks in a run, for each length."""
    of_runs: Floats
    """(length, run, lag)."""
    of_internal_variability: Floats | None
    """(length, run, lag). A single forced run does not show it."""


def block_memory(runs: Sequence[Run], unforced: bool, chosen_length: int) -> BlockMemory | None:
    """For the usual lengths and the study's, from runs without blocks; none if they are too short.

    The internal variability of an unforced run is the run itself. That of a forced run is its
    departure from the ensemble mean.
    """
    values = _complete_series(runs, unforced)
    steps = values.shape[1]
    candidates = sorted({*_BLOCK_LENGTHS, chosen_length})
    lengths = [length for length in candidates if steps // length >= _LEAST_BLOCKS]
    if not lengths:
        return None
    of_runs = _block_autocorrelations(values, lengths)
    of_internal_variability = None
    if unforced:
        of_internal_variability = of_runs.copy()
    elif len(values) > 1:
        of_internal_variability = _block_autocorrelations(member_residuals(values), lengths)
    return BlockMemory(
        lengths=lengths,
        counts=[steps // length for length in lengths],
        of_runs=of_runs,
        of_internal_variability=of_internal_variability,
    )


def shortest_white_block(results: xr.Dataset) -> int | None:
    """The first length at which the runs' mean lag-1 autocorrelation is below the 95% bound."""
    lag_one = results.internal_acf.sel(lag=1).mean("replicate")
    white = lag_one < WHITE_BOUND_95 / np.sqrt(results.block_count)
    return int(results.block[white][0]) if white.any() else None


def _complete_series(runs: Sequence[Run], unforced: bool) -> Floats:
    """(run, step), at the steps that all have. Unforced runs need not have the same dates."""
    if unforced:
        rows = [series(run, run) for run in runs]
        shortest = min(len(row) for row in rows)
        values = np.array([row[:shortest] for row in rows])
    else:
        longest = max(runs, key=lambda run: len(run.time))
        values = np.array([series(run, longest) for run in runs])
    return values[:, ~np.isnan(values).any(axis=0)]


def _block_autocorrelations(values: Floats, lengths: list[int]) -> Floats:
    """From (run, step) to (length, run, lag); missing at lags beyond half of the blocks."""
    runs, steps = values.shape
    correlations = np.full((len(lengths), runs, LAGS), np.nan)
    for i, length in enumerate(lengths):
        blocks = steps // length
        means = values[:, : blocks * length].reshape(runs, blocks, length).mean(axis=2)
        for lag in range(1, min(LAGS, blocks // 2) + 1):
            correlations[i, :, lag - 1] = autocorrelation(means, lag)
    return correlations
