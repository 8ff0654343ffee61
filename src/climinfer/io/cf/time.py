"""Decoding a time coordinate (CF 4.4), and the other ways in which files date their steps."""

import re
from typing import NamedTuple

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io import calendars, time_units
from climinfer.io.cf.container import Container, Variable
from climinfer.io.cf.find_time import date_parts, is_forecast_start
from climinfer.io.cf.packing import read_unpacked
from climinfer.io.cf.time_bounds import TimeBounds, read_time_bounds
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.text_dates import stamps_of_text
from climinfer.io.timeaxis import Stamps, Unit, stamps_from_numbers, stamps_of_parts

_UNIT_OF_FREQUENCY: dict[str, Unit] = {"day": "day", "mon": "month", "yr": "year", "year": "year"}
_PLAIN_DATE_UNITS = re.compile(
    r"(|(calendar[_ ])?(years?|yr|a)( ?\(?(ad|ce|a\.d\.)\)?)?|yyyy(mm(dd)?)?)"
)
"""The units, or the lack of any, of numbers such as 1950 and 195001."""
_PACKED_DATE_UNITS = re.compile(r"month as %Y%m(\.%f)?|year as %Y(\.%f)?")
_CALENDAR_OF_YEAR_LENGTH = {365: "noleap", 360: "360_day"}
_MOST_YEARS_WITHOUT_LEAP = 9
"""The standard calendar has a leap day in any longer record, even around 1900."""
_ROUNDING_DAYS = 1e-3


class DatedSteps(NamedTuple):
    stamps: Stamps
    positions: Ints
    """(step,): where along the file's time dimension each stamp belongs."""


def read_stamps(view: Container, time: Variable, settings: Dataset, remarks: Remarks) -> DatedSteps:
    """The dates of the steps, from a coordinate of at most one dimension.

    A number n in units of "U since origin" is the day origin + n U. A step that has bounds is dated
    by their middle instead. Text, and numbers that count from no origin, are read as dates.
    """
    limits.TIME_STEPS.check(time.size)
    if not time.size:
        raise InputError("the file has no time steps")
    positions = np.arange(time.size)
    date_format = settings.date_format or ""
    is_text_pattern = "%" in date_format and not time_units.counts_from_origin(date_format)
    if is_text_pattern or not time.is_numeric:
        calendar = _stated_calendar(view, time, settings.calendar) or "standard"
        stamps = stamps_of_text(time.labels(), date_format, calendar, lambda _row: time.name)
        return DatedSteps(stamps, positions)

    numbers = read_unpacked(time).ravel()
    if np.isnan(numbers).any():
        raise InputError(f"{np.isnan(numbers).sum()} values of '{time.name}' are missing")
    units = date_format or time.text("units")
    if time.text("time_origin") and " " not in units:  # As Ferret writes it.
        units = f"{units} since {time.text('time_origin')}"
    stated_calendar = _stated_calendar(view, time, settings.calendar)
    calendar = stated_calendar or _evident_calendar(numbers, units, remarks)
    if not time_units.counts_from_origin(units):
        stamps = _stamps_without_origin(view, time, numbers, units, calendar, remarks)
        return DatedSteps(stamps, positions)

    if is_forecast_start(time) and not settings.labels.time:
        numbers = numbers + _lead_time(view, time, units, remarks)
    days = time_units.day_numbers(numbers, units, calendar, remarks)
    bounds = read_time_bounds(view, time, units, days, calendar, remarks)
    if bounds is None:
        return DatedSteps(Stamps(calendar, days, unit=_claimed_unit(view, units)), positions)
    return _steps_between_bounds(bounds, days, calendar, remarks)


def _steps_between_bounds(
    bounds: TimeBounds, days: Floats, calendar: str, remarks: Remarks
) -> DatedSteps:
    if np.allclose(days, bounds.ends, rtol=0, atol=_ROUNDING_DAYS):
        remarks.notes.append("steps are stamped at their end, and are dated by their bounds")
    positions = np.arange(len(days))
    if bounds.starts[0] == bounds.ends[0]:
        remarks.notes.append("the first record is the initial state, not a mean, and is left out")
        positions = positions[1:]
    stamps = Stamps(calendar, days=bounds.middles, lengths=bounds.lengths)
    return DatedSteps(stamps.take(positions), positions)


def _claimed_unit(view: Container, units: str) -> Unit | None:
    """Month or year, if the attribute `frequency` or else the start of the units says so."""
    by_frequency = _UNIT_OF_FREQUENCY.get(view.text("frequency"))
    by_units = (
        unit for start, unit in _UNIT_OF_FREQUENCY.items() if units.lower().startswith(start)
    )
    claimed = by_frequency or next(by_units, None)
    return None if claimed == "day" else claimed


def _stamps_without_origin(
    view: Container, time: Variable, numbers: Floats, units: str, calendar: str, remarks: Remarks
) -> Stamps:
    """From dates in parts, ages, years, or dates such as 195001."""
    if part_variables := date_parts(view, time):
        parts = {name: read_unpacked(variable).ravel() for name, variable in part_variables.items()}
        if np.isnan(list(parts.values())).any():
            raise InputError(f"some values of {', '.join(parts)} are missing")
        return stamps_of_parts({"year": numbers} | parts, calendar)
    if time_units.counts_backwards(units):
        remarks.notes.append(f"'{units}' are counted backwards, and the oldest step comes first")
        years = time_units.years_before(numbers, units)
        return stamps_from_numbers(years, calendar, only_years=True)
    if _PACKED_DATE_UNITS.fullmatch(units):
        return stamps_from_numbers(np.floor(numbers), calendar)
    if not _PLAIN_DATE_UNITS.fullmatch(units.lower()):
        # `day_numbers` refuses such units, and says which form it needs.
        return Stamps(calendar, time_units.day_numbers(numbers, units, calendar, remarks))
    if not units and "year" not in time.name.lower():
        if numbers.min() <= 1:
            raise InputError(
                f"'{time.name}' has no units and starts at {numbers.min():g}, so its dates are "
                "unknown; set `date_format` to `year`, or as in `days since 1850-01-01`"
            )
        remarks.notes.append(f"'{time.name}' has no units; its numbers are read as dates")
    only_study_says_years = units == "year" and time.text("units") != "year"
    return stamps_from_numbers(numbers, calendar, only_years=only_study_says_years)


def _lead_time(view: Container, start: Variable, units: str, remarks: Remarks) -> Floats | float:
    """From the start of a forecast to the time at which it is valid, in `units`; 0 if unknown."""
    for lead in view.variables.values():
        if lead.text("standard_name") == "forecast_period" and lead.dims in ((), start.dims):
            lead_units_per_day = time_units.per_day(lead.text("units"))
            start_units_per_day = time_units.per_day(units)
            if lead_units_per_day and start_units_per_day:
                remarks.notes.append(f"steps are dated by '{start.name}' plus '{lead.name}'")
                return read_unpacked(lead).ravel() * start_units_per_day / lead_units_per_day
    return 0


def _stated_calendar(view: Container, time: Variable, of_study: str | None) -> str | None:
    """The calendar that the study states, or else the file."""
    if of_study:
        return calendars.calendar_name(of_study)
    if month_lengths := time.numbers("month_lengths"):
        return calendars.calendar_of_months(month_lengths, "leap_year" in time.attrs)
    spelling = time.first_text(("calendar", "calendar_type")) or view.text("calendar")
    return calendars.calendar_name(spelling) if spelling else None


def _evident_calendar(numbers: Floats, units: str, remarks: Remarks) -> str:
    """CF's default, unless a long yearly or monthly record has only years of 365 or of 360 days."""
    units_per_day = time_units.per_day(units)
    if not units_per_day:
        return "standard"
    for steps_per_year in (1, 12):
        if len(numbers) <= _MOST_YEARS_WITHOUT_LEAP * steps_per_year:
            continue
        year_lengths = (numbers[steps_per_year:] - numbers[:-steps_per_year]) / units_per_day
        for length, calendar in _CALENDAR_OF_YEAR_LENGTH.items():
            if np.allclose(year_lengths, length, rtol=0, atol=0.01):
                remarks.warnings.append(
                    f"no calendar is given and every year has {length} days, so it is read "
                    f"as {calendar}; `calendar` settles this"
                )
                return calendar
    return "standard"
