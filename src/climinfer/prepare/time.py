"""Aggregation in time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints, ratio
from climinfer.core.errors import InputError, concerning, listing
from climinfer.core.settings import period_months
from climinfer.io.cf.handles import keeping_open
from climinfer.io.cf.values import Stored
from climinfer.io.run import Computed, Run
from climinfer.io.store import Product
from climinfer.io.timeaxis import TimeAxis
from climinfer.prepare.plan import TimeSteps
from climinfer.prepare.settings import Time
from climinfer.prepare.sums import summation
from climinfer.prepare.time_intervals import Intervals, block_intervals, calendar_intervals

_EXTREMES = {"max": np.fmax, "min": np.fmin}
"""These pass over missing values."""


def time_stage(settings: TimeSteps, data: Product) -> Product:
    return Product.of(aggregate_time(run, settings.steps, settings.period) for run in data.runs)


def aggregate_time(run: Run, steps: list[Time], period: tuple[str, str] | None = None) -> Run:
    """Blocks are counted from the start of any `period`, so that they are alike in all runs."""
    first_month = None
    if period:
        first_month, _ = period_months(period)
    for settings in steps:
        with concerning(run.name):
            run = _aggregate(run, settings, first_month)
    return run


def _aggregate(run: Run, settings: Time, first_month: int | None) -> Run:
    """The run with one step for each interval that is complete enough.

    Over the steps t of an interval at which a cell is valid,

        mean = sum_t w[t] x[t] / sum_t w[t],   with w the steps' lengths
        sum = factor * W * mean,               with w and the factor of `Summation`

    W is the sum of w over the whole interval, so a sum with gaps is scaled up.
    """
    time = run.time
    summing = summation(run) if settings.statistic == "sum" else None
    if summing:
        run = summing.run
    integrates_a_rate = summing is not None and summing.is_rate
    if (time.unit, time.stride) == (settings.over, 1) and not integrates_a_rate:
        return run

    if settings.block:
        intervals = block_intervals(time, settings.block, first_month)
    else:
        intervals = calendar_intervals(time, str(settings.over))
    # The slack keeps a whole number of steps from being rounded up.
    needed_steps = np.ceil(intervals.expected_steps * (1 - settings.max_missing) - 1e-9)
    usable = (intervals.present_steps >= needed_steps) & ~intervals.lacks_month
    run = _noting_dropped(run, intervals.axis, usable, kind=settings.over or "block")
    kept = np.flatnonzero(usable)

    if summing:
        weights = summing.weights
        scales = summing.factor * _whole_weights(weights, time, intervals)
    else:
        # Years count equally: a table of years has no leap days to go by.
        weights = np.ones(len(time)) if time.unit in ("year", "row") else time.lengths
        scales = np.ones(len(intervals.axis))

    def read(steps: Ints) -> Floats:
        wanted, row_of_step = np.unique(kept[steps], return_inverse=True)
        values = _means_or_extremes(
            run, intervals.of_step, wanted, weights, needed_steps, settings.statistic
        )
        return (values * scales[wanted, None])[row_of_step]

    return replace(
        run,
        time=intervals.axis.take(kept),
        values=Computed(read),
        units=summing.units if summing else run.units,
    )


def _noting_dropped(run: Run, axis: TimeAxis, usable: Bools, kind: str) -> Run:
    """List the intervals of the `axis` that are not usable, and refuse if none is."""
    if not usable.any():
        raise InputError(
            f"no {kind} is complete in {run.time.span} ({run.time.frequency}); "
            "widen the period, or allow gaps with `max_missing`"
        )
    if usable.all():
        return run
    labels = (axis.label(int(interval)) for interval in np.flatnonzero(~usable))
    return run.noting(f"incomplete and dropped ({kind}): {listing(labels)}")


def _whole_weights(weights: Floats, time: TimeAxis, intervals: Intervals) -> Floats:
    """W, (interval,): the sum of the (step,) weights in each interval, with those of absent steps.

    Where the steps do not fill the interval, W is their weight per day times its length in days.
    """
    if np.all(weights == 1):
        return intervals.expected_steps
    present_weight = intervals.totals(weights)
    present_days = intervals.totals(time.lengths)
    # Weeks and the like do not add up to their month.
    steps_add_up = time.unit != "day" or time.stride <= 1
    filled = (intervals.present_steps == intervals.expected_steps) & steps_add_up
    scaled_up = ratio(present_weight, present_days) * intervals.axis.lengths
    return np.where(filled, present_weight, scaled_up)


def _means_or_extremes(
    run: Run,
    interval_of_step: Ints,
    wanted: Ints,
    weights: Floats,
    needed_steps: Floats,
    statistic: str,
) -> Floats:
    """The `max`, `min` or else weighted mean of the valid values, reading one block at a time.

    interval_of_step, weights: (step,).
    wanted: the numbers of some intervals, ascending.
    needed_steps: (interval,). A cell with fewer valid steps is missing.
    Returns (wanted interval, cell).
    """
    extreme = _EXTREMES.get(statistic)
    shape = (len(wanted), run.space.size)
    accumulated = np.full(shape, np.nan if extreme else 0.0)
    valid_weight = np.zeros(shape)
    valid_steps = np.zeros(shape, dtype=np.int32)
    for steps, block in _blocks(
        run, np.flatnonzero(np.isin(interval_of_step, wanted)), narrow=bool(extreme)
    ):
        row_of_step = np.searchsorted(wanted, interval_of_step[steps])
        rows, starts = np.unique(row_of_step, return_index=True)
        stops = [*starts[1:], len(steps)]
        for row, start, stop in zip(rows, starts, stops, strict=True):
            values = block[start:stop]
            if extreme:
                of_block, counts = _extreme_and_counts(values, statistic)
                accumulated[row] = extreme(accumulated[row], of_block)
            else:
                total, weight, counts = _total_and_counts(values, weights[steps[start:stop]])
                accumulated[row] += total
                valid_weight[row] += weight
            valid_steps[row] += counts
    enough = valid_steps >= needed_steps[wanted, None]
    if extreme:
        return np.where(enough, accumulated, np.nan)
    return ratio(accumulated, valid_weight, enough)


def _blocks(run: Run, steps: Ints, narrow: bool) -> Iterator[tuple[Ints, Floats]]:
    """Small blocks. If `narrow`, those of a file stay in single precision, which is exact."""
    length = max(1, min(limits.CACHED_VALUES, limits.BLOCK_VALUES) // run.space.size)
    with keeping_open():
        for start in range(0, len(steps), length):
            block = steps[start : start + length]
            if isinstance(run.values, Stored):
                yield block, run.values.read(block, narrow)
            else:
                yield block, run.values.read(block)


def _extreme_and_counts(values: Floats, statistic: str) -> tuple[Floats, Ints | int]:
    """The extreme of each cell's valid values in (step, cell), and how many those are."""
    # This extreme is missing if any value is, which shows that faster than a look at each.
    of_all = values.max(axis=0) if statistic == "max" else values.min(axis=0)
    if not np.isnan(of_all).any():
        return of_all, len(values)
    return _EXTREMES[statistic].reduce(values), np.sum(~np.isnan(values), axis=0, dtype=np.int32)


def _total_and_counts(values: Floats, weights: Floats) -> tuple[Floats, Floats | float, Ints | int]:
    """Over each cell's valid values in (step, cell): the sums of w x and of w, and their number."""
    total = weights @ values
    if not np.isnan(total).any():
        return total, weights.sum(), len(weights)
    valid = ~np.isnan(values)
    return weights @ np.where(valid, values, 0), weights @ valid, valid.sum(axis=0, dtype=np.int32)
