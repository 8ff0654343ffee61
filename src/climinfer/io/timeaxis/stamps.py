"""Inferring a frequency and a time axis from the times in a file."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.io.calendars import month_of, month_start
from climinfer.io.timeaxis.axis import MINUTES_PER_DAY, TimeAxis, Unit

_UNDER_A_MONTH = 27.5
"""In days, just short of February. Shorter steps are counted in days."""
_ROUGH_DAYS = {"day": 1, "month": 30, "year": 365}
"""Near enough to move a stamp from the end of its step into the middle."""


class Frequency(NamedTuple):
    """One step every `stride` units."""

    unit: Unit
    stride: float


@dataclass(frozen=True, eq=False)
class Stamps:
    """Decoded times of one file, before their frequency is settled."""

    calendar: str
    days: Floats
    """(step,): day numbers. They are the middles of the bounds where `lengths` are known."""
    lengths: Floats | None = None
    """(step,): the days between the bounds, where the file has plausible ones."""
    unit: Unit | None = None
    """The frequency that the file claims, which serves where there is only one step."""

    def take(self, steps: Ints) -> Self:
        lengths = None if self.lengths is None else self.lengths[steps]
        return replace(self, days=self.days[steps], lengths=lengths)

    def frequency(self) -> Frequency | None:
        """The spacing of the steps, or None if there is only one.

        The median spacing, which a few gaps do not move, gives the unit. Under a month it is also
        the stride, in whole minutes. Otherwise the stride is the greatest common divisor of the
        spacings in months or in years.
        """
        days = np.unique(self.days)
        if len(days) < 2:
            return None
        spacing = float(np.quantile(np.diff(days), 0.5, method="lower"))
        if spacing < _UNDER_A_MONTH:
            minutes = max(round(spacing * MINUTES_PER_DAY), 1)
            return Frequency("day", minutes / MINUTES_PER_DAY)
        months = month_of(self.calendar, days)
        years_apart = np.diff(months // 12)
        # Yearly steps may be stamped in different months, but no two in the same year.
        if spacing > 300 and years_apart.all():
            return Frequency("year", int(np.gcd.reduce(years_apart)))
        return Frequency("month", max(int(np.gcd.reduce(np.diff(months))), 1))

    def lone_frequency(self) -> Frequency:
        """The frequency of a single step: by its bounds, or as the file claims, or else daily."""
        if self.lengths is None:
            return Frequency(self.unit or "day", 1)
        length = float(self.lengths[0])
        if length < _UNDER_A_MONTH:
            return Frequency("day", length)
        if length < 350:  # Between eleven months and the shortest year.
            return Frequency("month", round(length / 30.4))
        return Frequency("year", round(length / 365))

    def axis(self, frequency: Frequency, stamped_at_end: bool = False) -> TimeAxis:
        """The axis at this frequency. Stamps at the ends of steps move back by half a step."""
        unit, stride = frequency
        days = self.days
        if stamped_at_end and self.lengths is None:
            days = days - stride * _ROUGH_DAYS[unit] / 2
        months = month_of(self.calendar, days)
        if unit == "day":
            lengths = _lengths_of_day_steps(self.calendar, days, months, stride)
        else:
            lengths = _lengths_of_month_or_year_steps(self.calendar, months, unit, int(stride))
        # Bounds much longer than a step belong to running means or climatologies.
        if self.lengths is not None and np.all(self.lengths < 1.5 * lengths):
            lengths = self.lengths
        return TimeAxis(
            calendar=self.calendar,
            unit=unit,
            stride=stride,
            days=days,
            lengths=lengths,
            months=months,
        )


def _lengths_of_day_steps(calendar: str, days: Floats, months: Ints, stride: float) -> Floats:
    """The days that each step covers, which is the stride but for one case.

    Where pentads or dekads begin anew with each month, the last of a month runs to its end.
    """
    lengths = np.full(len(days), float(stride))
    into_month = days - month_start(calendar, months)
    if stride in (5, 10) and np.all(into_month % stride < 1) and into_month.max() < 30:
        last_of_month = into_month + stride >= 30
        days_left = month_start(calendar, months + 1) - np.floor(days)
        lengths[last_of_month] = days_left[last_of_month]
    return lengths


def _lengths_of_month_or_year_steps(calendar: str, months: Ints, unit: Unit, stride: int) -> Floats:
    """The days in the `stride` calendar months or years that are centred on each stamp."""
    if unit == "year":
        first_month = (months // 12 - stride // 2) * 12
        months_per_step = stride * 12
    else:
        first_month = months - stride // 2
        months_per_step = stride
    return month_start(calendar, first_month + months_per_step) - month_start(calendar, first_month)
