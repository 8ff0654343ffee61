"""Whether a mean over cells or stations moves because they come and go."""

import numpy as np

from climinfer.core.arrays import Floats, ratio
from climinfer.io.grids import Components, Stations
from climinfer.io.run import Run

_SAMPLED_STEPS = 8
_SAMPLED_STATION_VALUES = 2**23


def changing_coverage(run: Run, weights: Floats) -> str:
    """A warning about the means under these (area, cell) weights; empty if none is needed.

    Warm or cold places that come and go move a mean, and a mean of few stations is noisy. Fields
    are judged by a few steps, and stations by all, if they are not too many.
    """
    stations = isinstance(run.space.grid, Stations | Components)
    if run.space.size == 1 or (run.anomaly and not stations):
        return ""
    count = max(_SAMPLED_STEPS, stations * _SAMPLED_STATION_VALUES // run.space.size)
    steps = np.linspace(0, len(run.time) - 1, min(count, len(run.time))).round().astype(np.int64)
    values = run.take(steps).load()
    valid = ~np.isnan(values)
    usual = ratio(np.nansum(values, axis=0), valid.sum(axis=0))
    for area in weights:
        present = valid @ area > 0
        if not present.any():
            continue
        shares = valid[present] * area / (valid[present] @ area)[:, None]
        shifts, counts = shares @ np.nan_to_num(usual), np.sum(shares > 0, axis=1)
        weather = np.nansum(shares * (values[present] - usual), axis=1)
        moved = np.ptp(shifts) > 0.2 * np.ptp(weather) + 1e-9 * np.abs(shifts).max()
        what = "its valid cells change with time"
        if stations:
            kind = "stations" if run.space.is_located else "columns"
            fewest = run.time.label(int(steps[present][counts.argmin()]))
            span = f", from {counts.min()} ({fewest}) to {counts.max()}" if np.ptp(counts) else ""
            what = f"its {kind} with data change with time{span}"
        if moved and not run.anomaly:
            shift = f"{np.ptp(shifts):.2g} {run.units}".strip()
            return (
                f"{what}, which alone moves an area mean by {shift}; use "
                "`anomaly: {per_cell: true}` or `mask: common`"
            )
        if stations and 2 * counts.min() < counts.max():
            return (
                f"{what}, so their mean is noisier at some times; use a `period` or `mask: common`"
            )
    return ""
