"""Autocorrelation under blocks of several lengths, to help choose one."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.io.run import Run
from climinfer.methods.amplitude.moments import autocorrelation, member_residuals
from climinfer.methods.amplitude.record import series
from climinfer.methods.shared.labels import labelled

_BLOCKS, _LAGS, _LEAST_BLOCKS = (1, 2, 5, 10, 20, 30), 30, 15


def memory(runs: Sequence[Run], unforced: bool, block: int) -> xr.Dataset:
    """From runs before any blocks. Forced ones show their internal variability only if they are
    several."""
    longest = max(runs, key=lambda run: len(run.time))
    if unforced:
        own = [series(run, run) for run in runs]
        values = np.array([one[: min(map(len, own))] for one in own])
    else:
        values = np.array([series(run, longest) for run in runs])
    values = values[:, ~np.isnan(values).any(axis=0)]
    sizes = [size for size in sorted({*_BLOCKS, block}) if values.shape[1] // size >= _LEAST_BLOCKS]
    if not sizes:
        return xr.Dataset()
    results = xr.Dataset(coords={"block": sizes, "lag": np.arange(1, _LAGS + 1)})
    results["block_count"] = labelled(
        "block", [values.shape[1] // size for size in sizes], "blocks in a run"
    )
    results["simulation_acf"] = labelled(
        "block replicate lag", _by_block(values, sizes), "autocorrelation of each run", "1"
    )
    if unforced or len(values) > 1:
        residuals = values if unforced else member_residuals(values)
        results["internal_acf"] = labelled(
            "block replicate lag",
            _by_block(residuals, sizes),
            "that of its internal variability",
            "1",
        )
    return results


def _by_block(values: Floats, sizes: list[int]) -> Floats:
    result = np.full((len(sizes), len(values), _LAGS), np.nan)
    for own, size in zip(result, sizes, strict=True):
        means = (
            values[:, : values.shape[1] // size * size].reshape(len(values), -1, size).mean(axis=2)
        )
        for lag in range(1, min(_LAGS, means.shape[1] // 2) + 1):
            own[:, lag - 1] = autocorrelation(means, lag)
    return result


def shortest_white_block(results: xr.Dataset) -> int | None:
    """The first at which a typical run's lag-1 autocorrelation is within the 95% bounds."""
    white = results.internal_acf.sel(lag=1).mean("replicate") < 1.96 / np.sqrt(results.block_count)
    return int(results.block[white][0]) if white.any() else None
