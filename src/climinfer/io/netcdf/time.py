"""Finding and decoding the time coordinate of a NetCDF variable."""

import re
from typing import Any

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, suggestion
from climinfer.io import calendars
from climinfer.io.netcdf.handles import attribute
from climinfer.io.netcdf.values import whole_variable
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.timeaxis import Stamps, Unit, stamps_from_numbers, stamps_from_packed_dates

_NAMES = ("time", "valid_time", "time_counter", "t", "year", "years", "date", "month")
_PER_DAY = {
    "d|days?": 1,
    "h|hrs?|hours?": 24,
    "mins?|minutes?": 1440,
    "s|secs?|seconds?": 86400,
    "milliseconds?": 86400e3,
    "microseconds?": 86400e6,
    "nanoseconds?": 86400e9,
    "weeks?": 1 / 7,
}
_SINCE = re.compile(
    r"(?P<unit>\w+)\s+(?:since|after|from)\s+(?P<year>-?\d{1,6})(?:[-/](?P<month>\d\d?))?"
    r"(?:[-/](?P<day>\d\d?))?(?:[t\s_,-]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?))?"
    r"(?::(?P<second>[\d.]+))?)?\s*(?:z|utc|gmt)?\s*"
    r"(?:(?P<sign>[+-]?)(?P<zone>\d\d?):?(?P<zone_minute>\d\d)?)?"
)
_CLAIMED: dict[str, Unit] = {"day": "day", "mon": "month", "yr": "year", "year": "year"}


def find_time(file: Any, variable: Any, label: str | None) -> Any | None:
    """The variable that dates this one, if any."""
    if label:
        if label not in file.variables:
            raise InputError(
                f"`labels` names '{label}' as time; {suggestion(label, file.variables)}"
            )
        return file.variables[label]
    candidates = [
        other
        for name, other in file.variables.items()
        if other.ndim <= 1
        and set(other.dimensions) <= set(variable.dimensions)
        and name != variable.name
        and (
            name.lower() in _NAMES
            or attribute(other, "axis") == "T"
            or attribute(other, "standard_name") == "time"
            or (" since " in attribute(other, "units") and other.dimensions == (name,))
        )
    ]
    return max(
        candidates,
        key=lambda v: (v.size > 1, " since " in attribute(v, "units"), v.dimensions == (v.name,)),
        default=None,
    )


def read_stamps(file: Any, time: Any, settings: Dataset, remarks: Remarks) -> Stamps:
    limits.TIME_STEPS.check(time.size)
    if not time.size:
        raise InputError("the file has no time steps")
    if np.dtype(time.dtype).kind not in "fiu":
        raise InputError(f"'{time.name}' holds text, not numbers with CF time units")
    numbers = whole_variable(time).ravel()
    if np.isnan(numbers).any():
        raise InputError(f"{np.isnan(numbers).sum()} values of '{time.name}' are missing")
    units = attribute(time, "units")
    calendar = _calendar(file, time, numbers, settings.calendar, remarks)
    if re.fullmatch(
        r"(|(calendar[_ ])?(years?|yr|a)( ?\(?(ad|ce|a\.d\.)\)?)?|yyyy(mm(dd)?)?)", units.lower()
    ):
        if not units and "year" not in time.name.lower():
            if numbers.min() <= 1 and settings.date_format != "year":
                raise InputError(
                    f"'{time.name}' has no units and starts at {numbers.min():g}, so its dates "
                    "are unknown; set `date_format: year` if these are years"
                )
            remarks.notes.append(f"'{time.name}' has no units; its numbers are read as dates")
        return stamps_from_numbers(numbers, calendar, settings.date_format == "year")
    if re.fullmatch(r"month as %Y%m(\.%f)?|year as %Y(\.%f)?", units):
        return stamps_from_numbers(np.floor(numbers), calendar)
    days = _day_numbers(numbers, units, calendar, remarks)
    claimed = _CLAIMED.get(attribute(file, "frequency")) or _CLAIMED.get(units.lower()[:3])
    bounds = _bounds(file, time, days, calendar, remarks)
    if bounds is None:
        return Stamps(calendar, days, unit=claimed if claimed != "day" else None)
    if np.allclose(days, bounds[:, 1], rtol=0, atol=1e-3):
        remarks.notes.append("steps are stamped at their end, and are dated by their bounds")
    return Stamps(calendar, bounds.mean(axis=1), bounds[:, 1] - bounds[:, 0])


def _calendar(file: Any, time: Any, numbers: Floats, stated: str | None, remarks: Remarks) -> str:
    spelling = (
        stated
        or attribute(time, "calendar")
        or attribute(time, "calendar_type")
        or attribute(file, "calendar")
    )
    if spelling:
        return calendars.calendar_name(spelling)
    match = _SINCE.match(attribute(time, "units").lower())
    per_day = match and _per_day(match["unit"])
    for per_year in (1, 12):
        if per_day and len(numbers) > 9 * per_year:
            year_lengths = (numbers[per_year:] - numbers[:-per_year]) / per_day
            for length, name in ((365, "noleap"), (360, "360_day")):
                if np.allclose(year_lengths, length, rtol=0, atol=0.01):
                    remarks.warnings.append(
                        f"no calendar is given and every year has {length} days, so it is read "
                        f"as {name}; `calendar` settles this"
                    )
                    return name
    return "standard"


def _per_day(unit: str) -> float | None:
    return next((n for pattern, n in _PER_DAY.items() if re.fullmatch(pattern, unit)), None)


def _day_numbers(numbers: Floats, units: str, calendar: str, remarks: Remarks) -> Floats:
    if re.fullmatch(r"day as %Y%m%d(\.%f)?", units):
        return stamps_from_packed_dates(numbers, calendar).days
    match = _SINCE.fullmatch(units.lower())
    if not match:
        raise InputError(f"the time units '{units}' are not of the form 'days since 1850-01-01'")
    year, month, day = int(match["year"]), int(match["month"] or 1), int(match["day"] or 1)
    if not month or not day:
        month, day = month or 1, day or 1
        remarks.notes.append(f"the origin of '{units}' is read as {year:04d}-{month:02d}-{day:02d}")
    zone = int(match["zone"] or 0) + int(match["zone_minute"] or 0) / 60
    hours = int(match["hour"] or 0) + int(match["minute"] or 0) / 60
    hours += float(match["second"] or 0) / 3600 + (zone if match["sign"] == "-" else -zone)
    origin = calendars.day_number(calendar, year, month, day) + hours / 24
    if per_day := _per_day(match["unit"]):
        limits.YEARS.check(np.abs(numbers).max() / per_day / 366)
        return origin + numbers / per_day
    if not re.fullmatch(r"(calendar_|common_)?(months?|mon|years?|yr)", match["unit"]):
        raise InputError(f"the time unit '{match['unit']}' in '{units}' is unknown")
    first = 12 * year + month - 1
    start, end = calendars.month_start(calendar, np.array([first, first + 1]))
    months = numbers * (1 if "mon" in match["unit"].removeprefix("common_") else 12)
    # Single precision leaves whole months just short, which would date them a month early.
    months = np.where(np.abs(months - months.round()) < 0.01, months.round(), months)
    return calendars.days_of_months(calendar, first + (origin - start) / (end - start) + months)


def _bounds(file: Any, time: Any, days: Floats, calendar: str, remarks: Remarks) -> Floats | None:
    name = attribute(time, "bounds")
    if not name:
        return None
    if name not in file.variables:
        remarks.notes.append(f"the time bounds '{name}' are named but absent")
        return None
    variable = file.variables[name]
    numbers = whole_variable(variable)
    if variable.ndim == 2 and variable.dimensions[1:] == time.dimensions:
        numbers = numbers.T
    if numbers.size == 2 * len(days) and np.isfinite(numbers).all():
        for units in (attribute(variable, "units"), attribute(time, "units")):
            try:
                bounds = _day_numbers(numbers.ravel(), units, calendar, Remarks()).reshape(-1, 2)
            except InputError:
                continue
            bounds.sort(axis=1)
            lengths, middles = bounds[:, 1] - bounds[:, 0], bounds.mean(axis=1)
            distinct = len(np.unique(middles)) == len(np.unique(days))
            if distinct and np.all((lengths > 0) & (np.abs(days - middles) <= 0.6 * lengths)):
                return bounds
    remarks.warnings.append(f"the time bounds '{name}' do not fit the time stamps and are ignored")
    return None
