"""Reading dates that are given as numbers: 1950.5, 195007, 19500701, or in parts."""

from collections.abc import Mapping

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io.calendars import month_of, month_start
from climinfer.io.timeaxis.axis import MINUTES_PER_DAY, Unit
from climinfer.io.timeaxis.stamps import Stamps

_MONTHS = range(1, 13)
_MONTHS_BEFORE_JULY = 6
_PER_DAY = {"hour": 24, "minute": MINUTES_PER_DAY, "second": 86400}
_PER_NEXT_LARGER = {"hour": 24, "minute": 60, "second": 60}
"""Hours in a day, minutes in an hour, and seconds in a minute."""


def stamps_from_numbers(numbers: Floats, calendar: str, only_years: bool = False) -> Stamps:
    """Read bare or fractional years, YYYY.MM, YYYYMM, or YYYYMMDD with any time of day."""
    if only_years:
        return _stamps_of_decimal_years(numbers, calendar)
    whole = np.floor(numbers).astype(np.int64)
    if whole.min() >= 1_000_000:  # More digits than YYYYMM.
        return stamps_from_packed_dates(numbers, calendar)
    if whole.min() >= 100_000 and np.isin(whole % 100, _MONTHS).all():  # YYYYMM
        years, months = np.divmod(whole, 100)
        return stamps_of_months(years * 12 + months - 1, calendar, "month")
    hundredths = np.round((numbers - whole) * 100, 1)
    # YYYY.MM. One or two different decimals could as well be fractions of a year.
    if np.isin(hundredths, _MONTHS).all() and len(np.unique(hundredths)) > 2:
        return stamps_of_months(whole * 12 + hundredths.astype(np.int64) - 1, calendar, "month")
    return _stamps_of_decimal_years(numbers, calendar)


def _stamps_of_decimal_years(numbers: Floats, calendar: str) -> Stamps:
    """Years, months or days, as the median spacing of the numbers shows.

    Year y + f, with y whole and 0 <= f < 1, is month number floor(12 * (y + f)), or day number
    start(y) + f * (start(y + 1) - start(y)). Files round their decimal years, so a spacing counts
    as a year, a month or a day from 0.9 of one, and a little is added before rounding down.
    """
    if np.abs(numbers).max() > 1_000_000:
        raise InputError(f"the time value {np.abs(numbers).max():g} is neither a year nor a date")
    distinct = np.unique(numbers)
    spacing = np.median(np.diff(distinct)) if len(distinct) > 1 else 1
    if spacing > 0.9:
        years = np.floor(numbers + 1e-3).astype(np.int64)
        return stamps_of_months(years * 12 + _MONTHS_BEFORE_JULY, calendar, "year")
    if spacing > 0.075:  # 0.9 / 12
        # The tenth of a month takes 1950.08, rounded from 1950.083, as February.
        return stamps_of_months(np.floor(numbers * 12 + 0.1).astype(np.int64), calendar, "month")
    years = np.floor(numbers).astype(np.int64)
    year_start = month_start(calendar, years * 12)
    year_length = month_start(calendar, years * 12 + 12) - year_start
    days = year_start + (numbers - years) * year_length
    if spacing > 0.9 / 366:
        days = np.floor(days + 0.25) + 0.5  # Daily steps are dated at noon.
    return Stamps(calendar, days)


def stamps_of_months(months: Ints, calendar: str, unit: Unit) -> Stamps:
    """Stamps in the middle of these month numbers, or on their second day for yearly steps."""
    start = month_start(calendar, months)
    if unit == "year":
        return Stamps(calendar, start + 1, unit=unit)
    return Stamps(calendar, (start + month_start(calendar, months + 1)) / 2, unit=unit)


def stamps_from_packed_dates(numbers: Floats, calendar: str) -> Stamps:
    """Read YYYYMMDD with an optional fraction of a day, or with HH, HHMM or HHMMSS after it."""
    digits = np.floor(numbers).astype(np.int64)
    fraction = numbers - digits
    digits_after_date = max(len(str(digits.min())) - len("YYYYMMDD"), 0)
    clock_parts = ("hour", "minute", "second")[: digits_after_date // 2]
    # Each pair of digits from the right becomes a fraction of the next larger unit, up to the day.
    for name in reversed(clock_parts):
        digits, pair = np.divmod(digits, 100)
        if pair.max() > _PER_NEXT_LARGER[name]:
            raise InputError(f"{numbers[pair.argmax()]:.0f} is no date; set `date_format`")
        fraction = (pair + fraction) / _PER_NEXT_LARGER[name]
    midnights = stamps_of_dates(
        years=digits // 10000,
        months=digits // 100 % 100,
        days=(digits % 100).astype(float),
        calendar=calendar,
    )
    return Stamps(calendar, midnights.days + fraction)


def stamps_of_parts(parts: Mapping[str, Floats], calendar: str) -> Stamps:
    """Read a `year` with a `month` or `day_of_year`, and any `day`, `hour`, `minute`, `second`."""
    years = parts["year"].astype(np.int64)
    if "day_of_year" in parts:
        days = month_start(calendar, 12 * years) + parts["day_of_year"] - 1
        outside_year = month_of(calendar, days) // 12 != years
        if outside_year.any():
            row = outside_year.argmax()
            raise InputError(
                f"{years[row]} has no day {parts['day_of_year'][row]:g} in the {calendar} calendar"
            )
    else:
        months = parts["month"].astype(np.int64)
        # This comes first since it also refuses a month that does not exist.
        days = stamps_of_dates(years, months, parts.get("day", np.ones(len(years))), calendar).days
        if "day" not in parts:
            return stamps_of_months(years * 12 + months - 1, calendar, "month")
    return Stamps(calendar, days + time_of_day(parts))


def time_of_day(parts: Mapping[str, Floats]) -> Floats | float:
    """hour / 24 + minute / 1440 + second / 86400, of those that are among the parts."""
    clock = {name: parts[name] for name in _PER_DAY if name in parts}
    for name, values in clock.items():
        if not 0 <= values.min() <= values.max() <= _PER_NEXT_LARGER[name]:
            raise InputError(f"the {name}s run from {values.min():g} to {values.max():g}")
    return sum(values / _PER_DAY[name] for name, values in clock.items())


def stamps_of_dates(years: Ints, months: Ints, days: Floats, calendar: str) -> Stamps:
    """Read dates in parts. `months` and `days` count from 1, and `days` may have a fraction."""
    month_numbers = years * 12 + months - 1
    start = month_start(calendar, month_numbers)
    length = month_start(calendar, month_numbers + 1) - start
    impossible = (months < 1) | (months > 12) | (days < 1) | (days >= length + 1)
    if impossible.any():
        row = int(impossible.argmax())
        raise InputError(
            f"{years[row]:04d}-{months[row]:02d}-{int(days[row]):02d} is no date in the {calendar} "
            "calendar; check it, or set `calendar`"
        )
    return Stamps(calendar, start + days - 1)
