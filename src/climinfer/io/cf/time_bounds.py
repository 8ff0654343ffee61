"""The bounds of time steps (CF 7.1), where a file has any that can be believed."""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io import calendars, time_units
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.packing import read_unpacked
from climinfer.io.run import Remarks

_USUAL_SUFFIXES = ("bnds", "bounds", "bound", "bnd")
_MOST_OFF_MIDDLE = 0.6
"""How far a stamp may be from the middle of its step, in lengths of that. An end is 0.5 away."""
_BELOW_A_MONTH = 27
"""Every month has more days than this."""


class TimeBounds(NamedTuple):
    """The day numbers at which the steps begin and end, each of shape (step,)."""

    starts: Floats
    ends: Floats

    @property
    def lengths(self) -> Floats:
        return self.ends - self.starts

    @property
    def middles(self) -> Floats:
        return (self.starts + self.ends) / 2


def read_time_bounds(
    view: Container, time: Variable, units: str, days: Floats, calendar: str, remarks: Remarks
) -> TimeBounds | None:
    """The bounds of `time`, if it has any that fit its stamps. Only the first may have no length.

    units: those in which `time` is read. days: its day numbers, (step,).
    """
    linked = time.linked_names("bounds")
    usual_names = [f"{time.name}_{suffix}" for suffix in _USUAL_SUFFIXES]
    variable = view.first_variable(linked or usual_names)
    if variable is None or not variable.is_numeric:
        remarks.notes += [f"the time bounds '{name}' are named but absent" for name in linked]
        return None
    numbers = read_unpacked(variable)
    if variable.ndim == 2 and variable.dims[1:] == time.dims:  # They are stored as (2, step).
        numbers = numbers.T

    if numbers.size == 2 * len(days) and np.isfinite(numbers).all():
        # Bounds may have units of their own, which need not be right.
        for tried_units in (variable.text("units"), units.strip()):
            bounds = _decode(numbers, tried_units, calendar)
            if bounds is None:
                continue
            if not bounds.lengths.any() or _straddle_months(bounds, days, calendar):
                remarks.notes.append(f"the time bounds '{variable.name}' are not those of means")
                return None
            if _fit_stamps(bounds, days):
                return bounds
    messages = remarks.warnings if linked else remarks.notes
    messages.append(f"the time bounds '{variable.name}' do not fit the time stamps and are ignored")
    return None


def _decode(numbers: Floats, units: str, calendar: str) -> TimeBounds | None:
    """From a pair of numbers for each step, in either order; None if the units do not serve."""
    try:
        days = time_units.day_numbers(numbers.ravel(), units, calendar, Remarks())
    except InputError:
        return None
    starts, ends = np.sort(days.reshape(-1, 2)).T
    return TimeBounds(starts, ends)


def _fit_stamps(bounds: TimeBounds, days: Floats) -> bool:
    """Whether the steps are as distinct as their stamps, have lengths, and lie around them."""
    as_distinct = len(np.unique(bounds.middles)) == len(np.unique(days))
    later_have_lengths = np.all(bounds.lengths[1:] > 0)
    off_middle = np.abs(days - bounds.middles)
    around_stamps = np.all(off_middle <= _MOST_OFF_MIDDLE * bounds.lengths + calendars.SECOND)
    return bool(as_distinct and later_have_lengths and around_stamps)


def _straddle_months(bounds: TimeBounds, days: Floats, calendar: str) -> bool:
    """Whether a tool has put bounds halfway between stamps that are the first days of months."""
    return bool(
        bounds.lengths.min() > _BELOW_A_MONTH
        and np.all((bounds.starts < days - 1) & (days + 1 < bounds.ends))
        and calendars.starts_month(calendar, days).all()
        and not calendars.starts_month(calendar, np.r_[bounds.starts, bounds.ends]).all()
    )
