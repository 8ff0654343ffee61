"""Calendar arithmetic on arrays.

Months are numbered from January of year 0, and days are a calendar's own running day numbers, so
dates outside the range of datetime64 need no special care.
"""

import re
import warnings
from functools import lru_cache

import cftime
import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, listing

SECOND = 1 / 86400
MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
MONTH_INITIALS = "".join(name[0] for name in MONTH_NAMES).upper()
_SPELLINGS = {
    "standard": "standard|gregorian|mixed|gregorianjulian|greg|georgian|gregorain|utc",
    "proleptic_gregorian": "prol[ei]p?tic(gregorian)?|iso8601|tai",
    "julian": "julian",
    "noleap": "(no|non)leaps?(years?)?|365(d|days?)?",
    "all_leap": "allleaps?|366(d|days?)?",
    "360_day": "360(d|days?)?|uniform30day",
}


def calendar_name(spelling: str) -> str:
    """The CF name of a calendar."""
    bare = re.sub(r"[^a-z0-9]|calendar", "", spelling.lower())
    for name, pattern in _SPELLINGS.items():
        if re.fullmatch(pattern, bare):
            return name
    raise InputError(
        f"unknown calendar '{spelling}'; set `calendar` to one of {', '.join(_SPELLINGS)}"
    )


def calendar_of_months(lengths: list[float], leap_years: bool) -> str:
    """The calendar that a file defines by `month_lengths`."""
    for name in ("julian",) if leap_years else ("noleap", "all_leap", "360_day"):
        if np.array_equal(lengths, np.diff(month_start(name, np.arange(12, 25)))):
            return name
    raise InputError(
        f"the month_lengths {listing((f'{days:g}' for days in lengths), 12)} are those of no known "
        "calendar; set `calendar` to the nearest"
    )


def month_of_name(name: str) -> int | None:
    name = name.lower().rstrip(".")
    matches = (
        i for i, month in enumerate(MONTH_NAMES, 1) if len(name) > 2 and month.startswith(name)
    )
    return next(matches, None)


@lru_cache(maxsize=2**16)
def day_number(calendar: str, year: int, month: int, day: int = 1) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # CF discourages year 0, but files have it.
        try:
            date = cftime.datetime(year, month, day, calendar=calendar, has_year_zero=True)
        except (ValueError, OverflowError) as error:
            raise InputError(
                f"{year:04d}-{month:02d}-{day:02d} is no date in the {calendar} calendar; "
                "check it, or set `calendar`"
            ) from error
        return int(date.toordinal())


def month_start(calendar: str, months: Ints) -> Floats:
    """The day number on which each month begins."""
    distinct, back = np.unique(months, return_inverse=True)
    starts = [day_number(calendar, m // 12, m % 12 + 1) for m in distinct.tolist()]
    return np.array(starts, dtype=float)[back]


def days_of_months(calendar: str, months: Floats) -> Floats:
    """The day numbers of fractional month numbers."""
    limits.YEARS.check(np.ptp(months) / 12)
    whole = np.floor(months).astype(np.int64)
    start = month_start(calendar, whole)
    return start + (months - whole) * (month_start(calendar, whole + 1) - start)


def month_of(calendar: str, days: Floats) -> Ints:
    """The month in which each day number lies."""
    year_length = (day_number(calendar, 2400, 1) - day_number(calendar, 2000, 1)) / 400
    limits.YEARS.check(np.ptp(days) / year_length)
    guess = 24000 + np.floor((days - day_number(calendar, 2000, 1)) / year_length * 12)
    months = guess.astype(np.int64)
    days = days + SECOND / 2
    while True:
        shift = (days >= month_start(calendar, months + 1)).astype(np.int64)
        shift -= days < month_start(calendar, months)
        if not shift.any():
            return months
        months += shift


def starts_month(calendar: str, days: Floats) -> Bools:
    return np.abs(days - month_start(calendar, month_of(calendar, days))) < SECOND


def month_label(month: int) -> str:
    return f"{month // 12:04d}-{month % 12 + 1:02d}"
