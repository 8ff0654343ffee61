"""Reading dates that are written out."""

import re
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.calendars import month_of_name
from climinfer.io.timeaxis import Stamps, stamps_of_dates, stamps_of_months

_CLOCK = re.compile(
    r"(?:^|[t _]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d*)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|gmt|(?P<sign>[-+])(?P<zone>\d\d):?(?P<zone_minute>\d\d)?)?$",
    re.I,
)
"""A time of day at the end of a cell, with any am or pm and any time zone."""
Place = Callable[[int], str]
"""Names the place of a cell, for messages."""


class _Date(NamedTuple):
    year: int
    month: int
    day: int | None
    """None for a whole month."""
    swappable: bool = False
    """Whether the text could as well mean the day for the month, as 01/02/2000 does."""


def stamps_of_text(cells: Sequence[str], pattern: str, calendar: str, place: Place) -> Stamps:
    """Read dates by a pattern of `strptime`, or by their own form if the pattern is empty."""
    if pattern:
        dates, hours = _dates_and_hours_by_pattern(cells, pattern, place)
    else:
        dates = _dates_without_pattern([_CLOCK.sub("", cell) for cell in cells], place)
        hours = clock_hours(cells)
    years = np.array([date.year for date in dates])
    months = np.array([date.month for date in dates])
    days = np.array([date.day or 1 for date in dates], dtype=float)
    # This comes first since it also refuses a month that does not exist.
    midnights = stamps_of_dates(years, months, days, calendar)
    if all(date.day is None for date in dates):
        return stamps_of_months(years * 12 + months - 1, calendar, "month")
    return Stamps(calendar, midnights.days + hours / 24)


def is_clock(cell: str) -> bool:
    """Whether the cell is a time of day and nothing else."""
    return bool(_CLOCK.fullmatch(cell))


def clock_hours(cells: Sequence[str]) -> Floats:
    """The time of day with which each cell ends, in hours; 0 where it has none."""
    hours = np.zeros(len(cells))
    utc_offsets = np.zeros(len(cells))
    for row, cell in enumerate(cells):
        clock = _CLOCK.search(cell)
        if not clock:
            continue
        hour = int(clock["hour"])
        if clock["half"]:
            hour %= 12
            if clock["half"].lower() == "pm":
                hour += 12
        hours[row] = hour + (int(clock["minute"]) / 60 + float(clock["second"] or 0) / 3600)
        offset = int(clock["zone"] or 0) + int(clock["zone_minute"] or 0) / 60
        utc_offsets[row] = -offset if clock["sign"] == "-" else offset
    return _in_winter_time(hours, utc_offsets)


def _in_winter_time(hours: Floats, utc_offsets: Floats) -> Floats:
    """Times of day in the zone of the least offset from UTC: hour - (offset - least offset).

    That is local winter time, so days stay local ones and the end of summer time repeats no hour.
    Steps that are all at one time of day keep it.
    """
    if not np.ptp(hours):
        return hours
    return hours - (utc_offsets - utc_offsets.min())


def _dates_and_hours_by_pattern(
    cells: Sequence[str], pattern: str, place: Place
) -> tuple[list[_Date], Floats]:
    moments = [_parse(cell, pattern, place(row)) for row, cell in enumerate(cells)]
    has_days = bool(re.search("%[dj]", pattern))
    dates = [
        _Date(moment.tm_year, moment.tm_mon, moment.tm_mday if has_days else None)
        for moment in moments
    ]
    hours = [moment.tm_hour + moment.tm_min / 60 + moment.tm_sec / 3600 for moment in moments]
    utc_offsets = [(moment.tm_gmtoff or 0) / 3600 for moment in moments]
    return dates, _in_winter_time(np.array(hours), np.array(utc_offsets))


def _parse(cell: str, pattern: str, place: str) -> time.struct_time:
    try:
        return time.strptime(cell, pattern)
    except (ValueError, re.error) as error:
        raise InputError(f"{place}: '{cell}' does not fit `date_format` {pattern}") from error


def _dates_without_pattern(cells: Sequence[str], place: Place) -> list[_Date]:
    """Read a column of dates. A number above 12 anywhere in it shows where the day stands."""
    dates = []
    for row, cell in enumerate(cells):
        date = _read_date(cell)
        if date is None:
            raise InputError(
                f"{place(row)}: '{cell}' is not a date with a full year; write YYYY-MM or "
                "YYYY-MM-DD, or set `date_format`"
            )
        dates.append(date)

    month_is_first = any(date.month > 12 for date in dates if date.swappable)
    if month_is_first:
        return [
            _Date(date.year, month=date.day or 0, day=date.month) if date.swappable else date
            for date in dates
        ]
    day_is_first = any((date.day or 0) > 12 for date in dates if date.swappable)
    if not day_is_first:
        for cell, date in zip(cells, dates, strict=True):
            if date.swappable and date.month != date.day:
                raise InputError(
                    f"'{cell}' may have the day or the month first; set `date_format`, as in "
                    "'%d/%m/%Y'"
                )
    return dates


def _read_date(cell: str) -> _Date | None:
    """The date in one cell, if it is one. Before a year, the day is taken to come first."""
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", cell):
        yyyy, mm, dd = packed.groups()
        return _Date(int(yyyy), int(mm), int(dd) if dd else None)

    tokens = re.findall(r"^-\d+|\d+|[^\W\d_]{2,}", cell)
    words = [token for token in tokens if not token.lstrip("-").isdigit()]
    numbers = [token for token in tokens if token not in words]
    named_month = month_of_name(words[0]) if len(words) == 1 else None
    if len(tokens) not in (2, 3) or (words and not named_month):
        return None
    if re.search(r"\d-?[wq]\d", cell, re.I):  # A week or a quarter, such as 2000-Q1.
        return None

    # A year has three characters or more.
    year_is_first = len(numbers[0]) >= 3
    if year_is_first:
        year = int(numbers[0])
        month_and_day = [int(number) for number in numbers[1:]]
    elif len(numbers[-1]) >= 3:
        year = int(numbers[-1])
        month_and_day = [int(number) for number in reversed(numbers[:-1])]
    else:
        return None
    if named_month:
        month_and_day.insert(0, named_month)
    if len(month_and_day) == 1:
        return _Date(year, month_and_day[0], None)
    month, day = month_and_day
    # With dots, as in 01.02.2000, the day is always first.
    return _Date(year, month, day, swappable=not (named_month or year_is_first or "." in cell))
