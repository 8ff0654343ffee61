"""Reading dates that are written out."""

import re
import time
from collections.abc import Callable, Sequence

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
Date = tuple[int, int, int | None]
Place = Callable[[int], str]
"""Names the place of a cell, for messages."""


def stamps_of_text(cells: Sequence[str], pattern: str, calendar: str, place: Place) -> Stamps:
    """By a pattern of `strptime`, or without one by what the dates themselves settle."""
    if pattern:
        parsed = [_formatted(cell, pattern, place(row)) for row, cell in enumerate(cells)]
        daily = bool(re.search("%[dj]", pattern))
        dates = [(t.tm_year, t.tm_mon, t.tm_mday if daily else None) for t in parsed]
        clock = np.array([t.tm_hour + t.tm_min / 60 + t.tm_sec / 3600 for t in parsed])
        hours = _in_one_zone(clock, np.array([(t.tm_gmtoff or 0) / 3600 for t in parsed]))
    else:
        dates, hours = _spelled([_CLOCK.sub("", cell) for cell in cells], place), clock_hours(cells)
    years, months = (np.array([date[k] for date in dates]) for k in (0, 1))
    days = np.array([date[2] or 1 for date in dates], dtype=float)
    stamps = stamps_of_dates(years, months, days, calendar)
    if all(date[2] is None for date in dates):
        return stamps_of_months(years * 12 + months - 1, calendar, "month")
    return Stamps(calendar, stamps.days + hours / 24)


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def clock_hours(cells: Sequence[str]) -> Floats:
    """The time of day with which each cell ends; 0 where it has none."""
    hours, zones = np.zeros((2, len(cells)))
    for row, cell in enumerate(cells):
        if clock := _CLOCK.search(cell):
            hour, half = int(clock["hour"]), (clock["half"] or "").lower()
            hours[row] = hour % 12 + 12 * (half == "pm") if half else hour
            hours[row] += int(clock["minute"]) / 60 + float(clock["second"] or 0) / 3600
            zone = int(clock["zone"] or 0) + int(clock["zone_minute"] or 0) / 60
            zones[row] = -zone if clock["sign"] == "-" else zone
    return _in_one_zone(hours, zones)


def _in_one_zone(hours: Floats, zones: Floats) -> Floats:
    """Local winter time, so that days stay local ones and summer time repeats no hour. Steps that
    are all at one time of day keep it."""
    return hours - (zones - zones.min()) if np.ptp(hours) else hours


def _formatted(cell: str, pattern: str, place: str) -> time.struct_time:
    try:
        return time.strptime(cell, pattern)
    except (ValueError, re.error) as error:
        raise InputError(f"{place}: '{cell}' does not fit `date_format` {pattern}") from error


def _spelled(cells: Sequence[str], place: Place) -> list[Date]:
    """Read dates whose order of day and month the column itself settles."""
    dates, open_rows = [], []
    for row, cell in enumerate(cells):
        date, either_way = _one_date(cell)
        if date is None:
            raise InputError(
                f"{place(row)}: '{cell}' is not a date with a full year; write YYYY-MM or "
                "YYYY-MM-DD, or set `date_format`"
            )
        dates.append(date)
        open_rows += [row] * either_way
    if any(dates[row][1] > 12 for row in open_rows):
        for row in open_rows:
            year, month, day = dates[row]
            dates[row] = year, day or 0, month
    elif all((dates[row][2] or 0) <= 12 for row in open_rows):
        for row in (row for row in open_rows if dates[row][1] != dates[row][2]):
            raise InputError(
                f"'{cells[row]}' may have the day or the month first; set `date_format`, as in "
                "'%d/%m/%Y'"
            )
    return dates


def _one_date(cell: str) -> tuple[Date | None, bool]:
    """The date, read day first where it is open, and whether day and month could be swapped."""
    if packed := re.fullmatch(r"(\d{4})(\d\d)(\d\d)?", cell):
        return (int(packed[1]), int(packed[2]), int(packed[3]) if packed[3] else None), False
    tokens = re.findall(r"^-\d+|\d+|[^\W\d_]{2,}", cell)
    words = [token for token in tokens if not token.lstrip("-").isdigit()]
    numbers = [token for token in tokens if token not in words]
    named = month_of_name(words[0]) if len(words) == 1 else None
    if len(tokens) not in (2, 3) or (words and not named) or re.search(r"\d-?[wq]\d", cell, re.I):
        return None, False
    year_first = len(numbers[0]) > 2
    if not year_first and len(numbers[-1]) < 3:
        return None, False
    year = int(numbers.pop(0 if year_first else -1))
    rest = [int(number) for number in numbers]
    if named:
        rest.insert(0, named)
    elif not year_first:
        rest.reverse()
    day = rest[1] if len(rest) > 1 else None
    return (year, rest[0], day), len(tokens) == 3 and not (named or year_first or "." in cell)
