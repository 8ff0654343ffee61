"""Decoding numbers by their time units, such as "days since 1850-01-01"."""

import re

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
        r"(?P<year>\d{4})(?P<month>[01]\d)(?P<day>\d\d)?",
        r"(?P<first>\d\d?)[-/.](?P<second_part>\d\d?)[-/.](?P<year>\d{4})",
        r"(?P<year>-?\d{1,6})(?:[-/.](?P<month>\d\d?)(?:[-/.](?P<day>\d\d?))?)?",
        r"(?:(?P<day>\d\d?)[-\s]*)?(?P<month>[a-z]{3,9})[-\s,]*(?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})[-\s]*(?P<day>\d\d?)[-\s,]+(?P<year>\d{4})",
        r"(?P<year>\d{4})[-\s](?P<month>[a-z]{3,9})[-\s](?P<day>\d\d?)",
    )
]
_BEFORE = re.compile(
    r"(?<![a-z])(?:(?:cal\.?|yrs?|years?|(?P<thousands>ka|kyrs?|ky))[\s_]*)*"
    r"(?:b\.?p\b\.?|(?P<b2k>b2k)|before[\s_]+(?:present|(?:ad\s*)?(?P<year>\d{4})))"
    r"|(?P<age>age[\s_(\[]*(?:ka|kyr))"
)


def counts_from_origin(units: str) -> bool:
    return bool(_SINCE.fullmatch(units.lower()) or _PACKED_DAYS.fullmatch(units))


def has_an_origin(units: str) -> bool:
    """Unlike "minutes since simulation start"."""
    match = _SINCE.fullmatch(units.lower())
    return counts_from_origin(units) and (not match or bool(re.search(r"\d", match["origin"])))


def counts_backwards(units: str) -> bool:
    return bool(_BEFORE.search(units.lower()))


def years_before(numbers: Floats, units: str) -> Floats:
    """The calendar years of ages. "Before present" is before 1950."""
    match = _BEFORE.search(units.lower())
    assert match
    present = int(match["year"] or (2000 if match["b2k"] else 1950))
    return present - numbers * (1000 if match["thousands"] or match["age"] else 1)


def per_day(units: str) -> float | None:
    """How many of these units a day has; None for months, years and unknown ones."""
    unit = units.lower().partition(" ")[0]
    return next((n for pattern, n in _PER_DAY.items() if re.fullmatch(pattern, unit)), None)


def day_numbers(numbers: Floats, units: str, calendar: str, remarks: Remarks) -> Floats:
    if _PACKED_DAYS.fullmatch(units):
        return stamps_from_packed_dates(numbers, calendar).days
    match = _SINCE.fullmatch(units.lower())
    if not match or not (parts := _origin(match["origin"])):
        raise InputError(
            f"the time units '{units}' are not of the form 'days since 1850-01-01'; state them "
            "with `date_format`"
        )
    year, month, day, hours = parts
    if not month or not day:
        month, day = month or 1, day or 1
        remarks.notes.append(f"the origin of '{units}' is read as {year:04d}-{month:02d}-{day:02d}")
    # These calendars go from 1 BC to 1 AD, and ours count a year 0 between.
    year += year < 0 and calendar in ("standard", "julian")
    origin = calendars.day_number(calendar, year, month, day) + hours / 24
    if count := per_day(match["unit"]):
        limits.YEARS.check(np.abs(numbers).max() / count / 366)
        return _on_the_clock(origin + numbers / count, _precision(numbers) / count)
    if not re.fullmatch(r"(calendar_|common_)?(months?|mon|years?|yrs?)", match["unit"]):
        raise InputError(f"the time unit '{match['unit']}' in '{units}' is unknown")
    first = 12 * year + month - 1
    start, end = calendars.month_start(calendar, np.array([first, first + 1]))
    months = numbers * (1 if "mon" in match["unit"].removeprefix("common_") else 12)
    # Single precision leaves whole months just short, which would date them a month early.
    months = np.where(np.abs(months - months.round()) < 0.01, months.round(), months)
    return calendars.days_of_months(calendar, first + (origin - start) / (end - start) + months)


def _origin(text: str) -> tuple[int, int, int, float] | None:
    """Its year, month, day and hours in UTC."""
    text = re.sub(r"^(\d{8})(?=\d)", r"\1 ", text)
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _ORIGINS)), None)
    if not match:
        return None
    parts = match.groupdict()
    month, day = parts.get("month") or "1", parts.get("day") or "1"
    if "first" in parts:
        month, day = sorted((parts["first"], parts["second_part"]), key=int)
        if int(month) < int(day) <= 12:
            raise InputError(
                f"the origin '{text}' may have the day or the month first; state it as in "
                "`date_format: days since 1950-02-01`"
            )
    if (number := int(month) if month.isdigit() else calendars.month_of_name(month)) is None:
        return None
    zone = int(parts["zone"] or 0) + int(parts["zone_minute"] or 0) / 60
    hours = int(parts["hour"] or 0) + int(parts["minute"] or 0) / 60
    hours += float(parts["second"] or 0) / 3600 + (zone if parts["sign"] == "-" else -zone)
    return int(parts["year"]), number, int(day), hours


def _precision(numbers: Floats) -> float:
    """How far rounding may have moved them, if they went through single precision."""
    single = numbers.astype(np.float32)
    if np.any(single != numbers):
        return 0
    return float(np.spacing(np.abs(single).max()))


def _on_the_clock(days: Floats, precision: float) -> Floats:
    """Whole hours or minutes, if all times lie within rounding of such."""
    slack = max(precision, 5 * calendars.SECOND)
    for count in (24, 48, 96, 144, 288, 1440):
        rounded = np.round(days * count) / count
        distinct = len(np.unique(rounded)) == len(np.unique(days))
        if distinct and np.abs(rounded - days).max() <= slack:
            return rounded
    return days
