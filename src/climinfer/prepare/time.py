"""Aggregation in time."""

from dataclasses import dataclass, replace

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints, ratio
from climinfer.core.errors import InputError, concerning, listing
from climinfer.core.settings import period_months
from climinfer.io.calendars import MONTH_INITIALS, SECOND, month_of, month_start, starts_month
from climinfer.io.run import Computed, Run
from climinfer.io.store import Product
from climinfer.io.timeaxis import TimeAxis
from climinfer.prepare.plan import TimeSteps
from climinfer.prepare.settings import Time
from climinfer.prepare.sums import summation


@dataclass(frozen=True)
class _Intervals:
    axis: TimeAxis
    of_step: Ints
    """The interval that each input step falls in, or -1."""
    expected: Floats
    """The steps that each interval has when none is absent."""
    lacks_month: Bools


def time_stage(settings: TimeSteps, data: Product) -> Product:
    return Product.of(aggregate_time(run, settings.steps, settings.period) for run in data.runs)


def aggregate_time(run: Run, steps: list[Time], period: tuple[str, str] | None = None) -> Run:
    """Blocks are counted from the start of any `period`, so that they are alike in all runs."""
    for settings in steps:
        with concerning(run.name):
            run = _aggregate(run, settings, period_months(period)[0] if period else None)
    return run


def _aggregate(run: Run, settings: Time, first_month: int | None) -> Run:
    time = run.time
    summing = summation(run) if settings.statistic == "sum" else None
    if summing:
        run = summing.run
    if (time.unit, time.stride) == (settings.over, 1) and not (summing and summing.is_rate):
        return run
    intervals = (
        _blocks(time, settings.block, first_month)
        if settings.block
        else _calendar(time, str(settings.over))
    )
    present = np.bincount(intervals.of_step[intervals.of_step >= 0], minlength=len(intervals.axis))
    needed = np.ceil(intervals.expected * (1 - settings.max_missing) - 1e-9)
    usable = (present >= needed) & ~intervals.lacks_month
    if not usable.any():
        raise InputError(
            f"no {settings.over or 'block'} is complete in {time.span} ({time.frequency}); "
            "widen the period, or allow gaps with `max_missing`"
        )
    if not usable.all():
        labels = (intervals.axis.label(int(i)) for i in np.flatnonzero(~usable))
        run = run.noting(f"incomplete and dropped ({settings.over or 'block'}): {listing(labels)}")
    # Years count equally: a table of years has no leap days to go by.
    weights = np.ones(len(time)) if time.unit in ("year", "row") else time.lengths
    totals = np.ones(len(present))
    if summing:
        weights = summing.weights
        totals = summing.factor * _weight_of_intervals(weights, time, intervals, present)
    numbers = np.flatnonzero(usable)

    def read(steps: Ints) -> Floats:
        wanted, back = np.unique(numbers[steps], return_inverse=True)
        values = _reduce(run, intervals.of_step, wanted, weights, needed, settings.statistic)
        return (values * totals[wanted, None])[back]

    return replace(
        run,
        time=intervals.axis.take(numbers),
        values=Computed(read),
        units=summing.units if summing else run.units,
    )


def _weight_of_intervals(
    weights: Floats, time: TimeAxis, intervals: _Intervals, present: Ints
) -> Floats:
    """The sum of the steps' weights in each interval, with those of absent steps."""
    if np.all(weights == 1):
        return intervals.expected
    summed, days = (
        np.bincount(intervals.of_step + 1, values, len(present) + 1)[1:].astype(float)
        for values in (weights, time.lengths)
    )
    # Weeks and the like do not add up to their month.
    whole = (present == intervals.expected) & (time.unit != "day" or time.stride <= 1)
    return np.where(whole, summed, ratio(summed, days) * intervals.axis.lengths)


def _reduce(
    run: Run, of_step: Ints, wanted: Ints, weights: Floats, needed: Floats, statistic: str
) -> Floats:
    """The mean or extreme of each wanted interval, holding one block of input at a time."""
    extreme = {"max": np.fmax, "min": np.fmin}.get(statistic)
    shape = (len(wanted), run.space.size)
    result = np.full(shape, np.nan if extreme else 0.0)
    weight, count = np.zeros(shape), np.zeros(shape, dtype=np.int32)
    for steps, block in run.blocks(np.flatnonzero(np.isin(of_step, wanted))):
        rows, starts = np.unique(np.searchsorted(wanted, of_step[steps]), return_index=True)
        for row, start, stop in zip(rows, starts, [*starts[1:], len(steps)], strict=True):
            part, own = block[start:stop], weights[steps[start:stop]]
            total = own @ part
            if np.isnan(total).any():
                valid = ~np.isnan(part)
                total = own @ np.where(valid, part, 0)
                weight[row] += own @ valid
                count[row] += valid.sum(axis=0, dtype=np.int32)
            else:
                weight[row] += own.sum()
                count[row] += len(own)
            result[row] = (
                extreme(result[row], extreme.reduce(part)) if extreme else result[row] + total
            )
    enough = count >= needed[wanted, None]
    return np.where(enough, result, np.nan) if extreme else ratio(result, weight, enough)


def _steps_since(time: TimeAxis, month: int) -> int:
    """How many steps would lie between the start of a month and the first one."""
    if time.unit == "day":
        elapsed = time.days[0] - month_start(time.calendar, np.array([month]))[0] + SECOND
    else:
        elapsed = time.years[0] - month // 12 if time.unit == "year" else time.months[0] - month
    return int(elapsed // time.stride)


def _blocks(time: TimeAxis, size: int, first_month: int | None) -> _Intervals:
    late = 0 if first_month is None else _steps_since(time, first_month) % size
    of_step = (np.round(time.positions).astype(np.int64) + late) // size
    count = int(of_step[-1]) + 1
    middles = np.arange(count) * size + (size - 1) / 2 - late
    if time.unit == "row":
        axis = TimeAxis.rows(count)
    else:
        if time.unit == "day":
            days = time.days[0] + middles * time.stride
            months = month_of(time.calendar, days)
        else:
            steps = np.ceil(middles) * time.stride * (12 if time.unit == "year" else 1)
            months = time.months[0] + steps.astype(np.int64)
            days = month_start(time.calendar, months) + 14
        present = np.maximum(np.bincount(of_step, minlength=count), 1)
        lengths = np.bincount(of_step, time.lengths, count).astype(float) * size / present
        axis = TimeAxis(time.calendar, time.unit, time.stride * size, days, lengths, months)
    return _Intervals(axis, of_step, np.full(count, float(size)), np.zeros(count, dtype=bool))


def _calendar(time: TimeAxis, over: str) -> _Intervals:
    finest = {"day": 1, "month": 11}.get(over, 31)
    count = int(time.stride) if time.unit == "month" else round(time.lengths[0] / 30.4)
    in_months = time.unit == "month" or (
        time.frequency == "yearly" and count < 12 and over != "year"
    )
    seasonal = in_months and count > 1 and over not in ("day", "month")
    step_days = {"row": np.inf, "day": 1, "month": 31, "year": 366}[time.unit] * time.stride
    if step_days > finest and not seasonal and (time.unit, time.stride) != (over, 1):
        raise InputError(f"{time.frequency} data cannot be aggregated over '{over}'")
    if over == "day":
        day = np.floor(time.days + SECOND).astype(np.int64)
        middles = np.arange(day[0], day[-1] + 1) + 0.5
        lengths = np.ones(len(middles))
        axis = TimeAxis(time.calendar, "day", 1, middles, lengths, month_of(time.calendar, middles))
        return _Intervals(axis, day - day[0], np.round(lengths / time.stride), lengths < 0)
    first, span = {"month": (0, 1), "year": (0, 12)}.get(over) or (
        (MONTH_INITIALS * 2).index(over),
        len(over),
    )
    every = 1 if over == "month" else 12
    first_months = _first_months(time, count) if seasonal else time.months
    if seasonal and (span % count or np.any((first_months - first) % count)):
        held = (MONTH_INITIALS * 2)[first_months[0] % 12 :][:count]
        raise InputError(f"steps of {held} and the like cannot be aggregated over '{over}'")
    number, place = np.divmod(first_months - first, every)
    if not (place < span).any():
        raise InputError(f"no step lies in {over}; it runs from {time.span}")
    numbers = np.arange(number[place < span][0], number[place < span][-1] + 1)
    of_step = np.where(place < span, number - numbers[0], -1)
    starts = numbers * every + first
    begin, end = month_start(time.calendar, starts), month_start(time.calendar, starts + span)
    # A season is dated by its middle month, but within the year in which it ends.
    months = np.maximum(starts + span // 2, (starts + span - 1) // 12 * 12)
    days = np.maximum((begin + end) / 2, month_start(time.calendar, months))
    axis = TimeAxis(
        time.calendar, "month" if over == "month" else "year", 1, days, end - begin, months
    )
    _, one_per_month = np.unique(time.months, return_index=True)
    months_present = np.bincount(of_step[one_per_month] + 1, minlength=len(numbers) + 1)[1:]
    if time.unit == "day" and time.stride > 1:
        expected = np.diff(np.searchsorted(_with_absent_steps(time), np.c_[begin, end] - SECOND))
    elif time.unit == "day":
        expected = np.floor((end - begin) / time.stride + 1e-6)
    else:
        expected = np.full(len(numbers), span / count if in_months else 1)
    lacks_month = (months_present < span) & (time.unit != "year" and not seasonal)
    return _Intervals(axis, of_step, expected.ravel().astype(float), lacks_month)


def _first_months(time: TimeAxis, count: int) -> Ints:
    """Of steps of several months, which are stamped on their first day, their last, or between."""
    if time.unit == "month" and starts_month(time.calendar, time.days).all():
        return time.months
    if time.unit == "month" and starts_month(time.calendar, np.floor(time.days) + 1).all():
        return time.months - count + 1
    return month_of(time.calendar, time.days - time.lengths / 2 + 15)


def _with_absent_steps(time: TimeAxis) -> Floats:
    """The days of pentads or weeks, with those that gaps and the year before and after would have.

    Such steps vary in length and in number, so they cannot be counted from the calendar.
    """
    days, stride = time.days, time.stride
    filled = [
        np.linspace(days[k], days[k + 1], round((days[k + 1] - days[k]) / stride) + 1)[1:-1]
        for k in np.flatnonzero(np.diff(days) > 1.7 * stride)
    ]
    beyond = stride * np.arange(1, 366 // stride + 2)
    # A step that would begin on the last day of a month belongs to the next.
    after = days[-1] + time.lengths[-1] + beyond - stride + 1
    return np.sort(np.concatenate([days[0] - beyond, days, *filled, after]))
