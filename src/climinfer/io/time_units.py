"""Decoding numbers by their time units, such as "days since 1850-01-01"."""

import re
from typing import NamedTuple

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io import calendars
from climinfer.io.run import Remarks
from climinfer.io.timeaxis import stamps_from_packed_dates

_PER_DAY = {
    "d|days?": 1,
    "h|hrs?|hours?": 24,
    "mins?|minutes?": 1440,
    "s|secs?|seconds?": 86400,
    "ms|msecs?|millisec(ond)?s?": 86400e3,
    "us|microsec(ond)?s?": 86400e6,
    "ns|nanosec(ond)?s?": 86400e9,
    "weeks?": 1 / 7,
}
_SINCE = re.compile(r"(?P<unit>\w+)\s+(?:since|after|from)\s+(?P<origin>.+)")
_PACKED_DAYS = re.compile(r"day as %Y%m%d(\.%f)?")
_CLOCK = (
    r"(?:[t\s_,-]+(?P<hour>\d\d?)(?::?(?P<minute>\d\d?))?(?::?(?P<second>\d[\d.]*))?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:(?P<sign>[-+]|(?<=\s))(?P<zone>\d\d?):?(?P<zone_minute>\d\d)?)?"
)
_ORIGINS = [
    re.compile(date + _CLOCK)
    for date in (
        # 18500131
        r"(?P<year>\d{4})(?P<month>[01]\d)(?P<day>\d\d)?",
        # 31/01/1850 or 01/31/1850
        r"(?P<left>\d\d?)[-/.](?P<middle>\d\d?)[-/.](?P<year>\d{4})",
        # 1850-01-31
        r"(?P<year>-?\d{1,6})(?:[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?)?",
        # 31 jan 1850
        r"(?:(?P<day>\d\d?)[-\s]*)?(?P<month>[a-z]{3,9})[-\s,]*(?P<year>\d{4})",
        # jan 31, 1850
        r"(?P<month>[a-z]{3,9})[-\s]*(?P<day>\d\d?)[-\s,]+(?P<year>\d{4})",
        # 1850-jan-31
        r"(?P<year>\d{4})[-\s](?P<month>[a-z]{3,9})[-\s](?P<day>\d\d?)",
    )
]
_BEFORE = re.compile(
    r"(?<![a-z])(?:(?:cal\.?|yrs?|years?|(?P<thousands>ka|kyrs?|ky))[\s_]*)*"
    r"(?:b\.?p\b\.?|(?P<b2k>b2k)|before[\s_]+(?:present|(?:ad\s*)?(?P<year>\d{4})))"
    r"|(?P<age>age[\s_(\[]*(?:ka|kyr))"
)
"""The units of ages, such as "cal yr BP", "ka b2k", "years before 1950" and "age (kyr)"."""
_MONTHS_OR_YEARS = re.compile(r"(calendar_|common_)?(months?|mon|years?|yrs?)")
_CLOCK_MINUTES = (60, 30, 15, 10, 5, 1)
"""The intervals to which times may be rounded, the longest first."""


class _Origin(NamedTuple):
    """The moment from which time units count."""

    year: int
    month: int
    day: int
    utc_hours: float


def counts_from_origin(units: str) -> bool:
    """Whether the units are of the form "days since ..." or "day as %Y%m%d"."""
    return bool(_SINCE.fullmatch(units.lower()) or _PACKED_DAYS.fullmatch(units))


def has_an_origin(units: str) -> bool:
    """Whether the units also give a date, which "minutes since simulation start" does not."""
    if since := _SINCE.fullmatch(units.lower()):
        return bool(re.search(r"\d", since["origin"]))
    return bool(_PACKED_DAYS.fullmatch(units))


def counts_backwards(units: str) -> bool:
    """Whether the units are those of ages, such as "years BP"."""
    return bool(_BEFORE.search(units.lower()))


def years_before(numbers: Floats, units: str) -> Floats:
    """The calendar years of ages: present - age in years.

    The present is 1950, unless the units name another year. "b2k" names 2000.
    """
    match = _BEFORE.search(units.lower())
    assert match
    if match["year"]:
        present = int(match["year"])
    elif match["b2k"]:
        present = 2000
    else:
        present = 1950
    years_per_unit = 1000 if match["thousands"] or match["age"] else 1
    return present - numbers * years_per_unit


def per_day(units: str) -> float | None:
    """How many of these units a day has; None for months, years and unknown ones."""
    unit, _, _ = units.lower().partition(" ")
    for pattern, count in _PER_DAY.items():
        if re.fullmatch(pattern, unit):
            return count
    return None


def day_numbers(numbers: Floats, units: str, calendar: str, remarks: Remarks) -> Floats:
    """The day numbers of time values.

    For units of fixed length: day = origin + value / (units in a day).

    Months and years are those of the calendar. The origin is written as a fractional month number,
    the value is added to it in months, and the sum is turned back into a day number.
    """
    if _PACKED_DAYS.fullmatch(units):
        return stamps_from_packed_dates(numbers, calendar).days
    since = _SINCE.fullmatch(units.lower())
    origin = _read_origin(since["origin"]) if since else None
    if since is None or origin is None:
        raise InputError(
            f"the time units '{units}' are not of the form 'days since 1850-01-01'; state them "
            "with `date_format`"
        )
    year, month, day, utc_hours = origin
    if month == 0 or day == 0:
        month = month or 1
        day = day or 1
        remarks.notes.append(f"the origin of '{units}' is read as {year:04d}-{month:02d}-{day:02d}")
    # In these calendars 1 AD follows 1 BC, whereas day numbers count a year 0 between them.
    if year < 0 and calendar in ("standard", "julian"):
        year += 1
    origin_day = calendars.day_number(calendar, year, month, day) + utc_hours / 24

    unit = since["unit"]
    if units_per_day := per_day(unit):
        limits.YEARS.check(np.abs(numbers).max() / units_per_day / 366)
        days = origin_day + numbers / units_per_day
        return _rounded_to_the_clock(days, _single_precision_step(numbers) / units_per_day)
    if not _MONTHS_OR_YEARS.fullmatch(unit):
        raise InputError(f"the time unit '{unit}' in '{units}' is unknown")
    origin_month = 12 * year + month - 1
    start, end = calendars.month_start(calendar, np.array([origin_month, origin_month + 1]))
    share_of_month = (origin_day - start) / (end - start)
    months = origin_month + share_of_month + _in_months(numbers, unit)
    return calendars.days_of_months(calendar, months)


def _in_months(numbers: Floats, unit: str) -> Floats:
    """Numbers of months or of years, as months."""
    months_per_unit = 1 if "mon" in unit.removeprefix("common_") else 12
    months = numbers * months_per_unit
    # Single precision leaves whole months just short, which would date them a month early.
    return np.where(np.abs(months - months.round()) < 0.01, months.round(), months)


def _read_origin(text: str) -> _Origin | None:
    """The moment that follows "since", or None if the text is no date."""
    text = re.sub(r"^(\d{8})(?=\d)", r"\1 ", text)  # Parts YYYYMMDD from an hour that follows.
    matches = (pattern.fullmatch(text) for pattern in _ORIGINS)
    match = next(filter(None, matches), None)
    if not match:
        return None
    fields = match.groupdict()
    if "left" in fields:
        # The order is known only if the larger of the two numbers cannot be a month.
        month_text, day_text = sorted((fields["left"], fields["middle"]), key=int)
        if int(month_text) < int(day_text) <= 12:
            raise InputError(
                f"the origin '{text}' may have the day or the month first; state it as in "
                "`date_format: days since 1950-02-01`"
            )
    else:
        month_text = fields["month"] or "1"
        day_text = fields["day"] or "1"
    month = int(month_text) if month_text.isdigit() else calendars.month_of_name(month_text)
    if month is None:
        return None
    zone = int(fields["zone"] or 0) + int(fields["zone_minute"] or 0) / 60
    to_utc = zone if fields["sign"] == "-" else -zone
    hours = int(fields["hour"] or 0) + int(fields["minute"] or 0) / 60
    hours += float(fields["second"] or 0) / 3600 + to_utc
    return _Origin(year=int(fields["year"]), month=month, day=int(day_text), utc_hours=hours)


def _single_precision_step(numbers: Floats) -> float:
    """How far single precision may have moved the numbers; 0 if they have more digits than it."""
    single = numbers.astype(np.float32)
    if np.any(single != numbers):
        return 0
    return float(np.spacing(np.abs(single).max()))


def _rounded_to_the_clock(days: Floats, precision: float) -> Floats:
    """Day numbers rounded to whole hours, or else to the longest interval of minutes that fits.

    An interval fits if it keeps different times apart, and moves none by more than `precision`
    (in days) or five seconds, whichever is more.
    """
    slack = max(precision, 5 * calendars.SECOND)
    for minutes in _CLOCK_MINUTES:
        intervals_per_day = 24 * 60 // minutes
        rounded = np.round(days * intervals_per_day) / intervals_per_day
        stay_apart = len(np.unique(rounded)) == len(np.unique(days))
        if stay_apart and np.abs(rounded - days).max() <= slack:
            return rounded
    return days
