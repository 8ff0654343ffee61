"""The time axis of a run, and how it is inferred from time stamps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.io.calendars import SECOND, month_label, month_of, month_start

Unit = Literal["row", "day", "month", "year"]
Frequency = tuple[Unit, float]


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """Steps that follow each other every `stride` units, with gaps allowed."""

    calendar: str
    unit: Unit
    stride: float
    days: Floats
    """The day number that dates each step."""
    lengths: Floats
    """The days that each step covers."""
    months: Ints
    """The month number that dates each step."""

    @classmethod
    def rows(cls, count: int) -> Self:
        """The axis of data that have no dates."""
        numbers = np.arange(count)
        return cls("standard", "row", 1, numbers.astype(float), np.ones(count), numbers)

    @classmethod
    def monthly(cls, months: Ints, calendar: str = "standard") -> Self:
        start, end = month_start(calendar, months), month_start(calendar, months + 1)
        return cls(calendar, "month", 1, (start + end) / 2, end - start, months)

    def __len__(self) -> int:
        return len(self.days)

    def take(self, steps: Ints) -> Self:
        return replace(
            self, days=self.days[steps], lengths=self.lengths[steps], months=self.months[steps]
        )

    @property
    def years(self) -> Ints:
        return self.months // 12

    @property
    def frequency(self) -> str:
        if self.unit == "row":
            return "undated"
        if self.unit == "day" and self.stride < 1:
            return "hourly" if np.isclose(self.stride * 24, 1) else f"{self.stride * 24:g}-hourly"
        name = {"day": "daily", "month": "monthly", "year": "yearly"}[self.unit]
        return name if self.stride == 1 else f"{self.stride:g}-{name}"

    @cached_property
    def slots(self) -> Ints:
        """The year, month, day or part of a day of each step, whatever its stamp within that."""
        if self.unit == "day":
            return np.floor((self.days + SECOND) / min(self.stride, 1)).astype(np.int64)
        return self.years if self.unit == "year" else self.months

    @property
    def positions(self) -> Floats:
        """Steps since the first one, counting those that are absent."""
        return (self.slots - self.slots[0]) / max(self.stride, 1)

    @cached_property
    def _days_into_month(self) -> Floats:
        return self.days + SECOND / 2 - month_start(self.calendar, self.months)

    @property
    def dates(self) -> Ints:
        """Keys that are equal for the same step in any calendar."""
        if self.unit != "day":
            return self.slots
        per_day = max(1, round(1 / self.stride))
        return self.months * 31 * per_day + (self._days_into_month * per_day).astype(np.int64)

    @property
    def decimal_years(self) -> Floats:
        if self.unit == "row":
            return self.days + 1
        if self.unit == "year":
            return self.years.astype(float)
        start = month_start(self.calendar, self.months)
        length = month_start(self.calendar, self.months + 1) - start
        return (self.months + ((self.days - start) / length if self.unit == "day" else 0.5)) / 12

    def label(self, step: int) -> str:
        month = int(self.months[step])
        if self.unit == "row":
            return f"row {month + 1}"
        if self.unit == "year":
            return str(month // 12)
        if self.unit == "month":
            return month_label(month)
        day, minutes = divmod(int(self._days_into_month[step] * 1440), 1440)
        clock = f" {minutes // 60:02d}:{minutes % 60:02d}" if self.stride < 1 else ""
        return f"{month_label(month)}-{day + 1:02d}{clock}"

    @property
    def span(self) -> str:
        return f"{self.label(0)} to {self.label(-1)}"

    def gaps(self) -> list[str]:
        """Where steps are absent, in words."""
        before = np.flatnonzero(np.diff(self.positions) > 1.5).tolist()
        return [f"between {self.label(step)} and {self.label(step + 1)}" for step in before]

    def within(self, first_month: int, last_month: int) -> Ints:
        """The steps of a period. Yearly steps go by their year alone."""
        if self.unit == "row":
            raise InputError("a period needs dates, and there are none; set `labels: {time: ...}`")
        per = 12 if self.unit == "year" else 1
        stamps = self.months // per
        return np.flatnonzero((stamps >= first_month // per) & (stamps <= last_month // per))

    def covers(self, first_month: int, last_month: int) -> bool:
        per = 12 if self.unit == "year" else 1
        slack = 1 if self.unit == "day" else self.stride
        early, late = (
            self.months[0] // per - first_month // per,
            last_month // per - self.months[-1] // per,
        )
        return bool(max(early, late) < slack)


@dataclass(frozen=True, eq=False)
class Stamps:
    """Decoded times of one file, before their frequency is settled."""

    calendar: str
    days: Floats
    lengths: Floats | None = None
    """Known where the file has plausible bounds; `days` are then their middles."""
    unit: Unit | None = None
    """The frequency that the file claims, which serves where there is only one step."""

    def take(self, steps: Ints) -> Self:
        lengths = None if self.lengths is None else self.lengths[steps]
        return replace(self, days=self.days[steps], lengths=lengths)

    def frequency(self) -> Frequency | None:
        """The spacing of the steps, or None if there is only one."""
        days = np.unique(self.days)
        if len(days) < 2:
            return None
        spacing = float(np.quantile(np.diff(days), 0.5, method="lower"))
        if spacing < 27.5:
            return "day", max(round(spacing * 1440), 1) / 1440
        months = month_of(self.calendar, days)
        years = np.diff(months // 12)
        if spacing > 300 and years.all():
            return "year", int(np.gcd.reduce(years))
        return "month", max(int(np.gcd.reduce(np.diff(months))), 1)

    def lone_frequency(self) -> Frequency:
        """The best reading of a single step."""
        if self.lengths is None:
            return self.unit or "day", 1
        length = float(self.lengths[0])
        if length < 27.5:
            return "day", length
        return ("month", round(length / 30.4)) if length < 350 else ("year", round(length / 365))

    def axis(self, frequency: Frequency, stamped_at_end: bool = False) -> TimeAxis:
        unit, stride = frequency
        days = self.days
        if stamped_at_end and self.lengths is None:
            days = days - stride * {"day": 1, "month": 30, "year": 365}[unit] / 2
        months = month_of(self.calendar, days)
        if unit == "day":
            lengths = _lengths_in_days(self.calendar, days, months, stride)
        else:
            count = int(stride) * (12 if unit == "year" else 1)
            first = (
                (months // 12 - int(stride) // 2) * 12 if unit == "year" else months - count // 2
            )
            lengths = month_start(self.calendar, first + count) - month_start(self.calendar, first)
        # Bounds longer than a step belong to running means or climatologies.
        if self.lengths is not None and np.all(self.lengths < 1.5 * lengths):
            lengths = self.lengths
        return TimeAxis(self.calendar, unit, stride, days, lengths, months)


def _lengths_in_days(calendar: str, days: Floats, months: Ints, stride: float) -> Floats:
    """Pentads and dekads that begin anew with each month end with it too."""
    lengths = np.full(len(days), float(stride))
    into_month = days - month_start(calendar, months)
    if stride in (5, 10) and np.all(into_month % stride < 1) and into_month.max() < 30:
        last = into_month + stride >= 30
        lengths[last] = (month_start(calendar, months + 1) - np.floor(days))[last]
    return lengths


def stamps_from_numbers(numbers: Floats, calendar: str, only_years: bool = False) -> Stamps:
    """Read bare or fractional years, YYYY.MM, YYYYMM, or YYYYMMDD with any time of day."""
    whole = np.floor(numbers).astype(np.int64)
    if not only_years:
        if whole.min() >= 1_000_000:
            return stamps_from_packed_dates(numbers, calendar)
        if whole.min() >= 100_000 and np.isin(whole % 100, range(1, 13)).all():
            return stamps_of_months(whole // 100 * 12 + whole % 100 - 1, calendar, "month")
        hundredths = np.round((numbers - whole) * 100, 1)
        if np.isin(hundredths, range(1, 13)).all() and len(np.unique(hundredths)) > 2:
            return stamps_of_months(whole * 12 + hundredths.astype(np.int64) - 1, calendar, "month")
    if np.abs(numbers).max() > 1_000_000:
        raise InputError(f"the time value {np.abs(numbers).max():g} is neither a year nor a date")
    distinct = np.unique(numbers)
    spacing = np.median(np.diff(distinct)) if len(distinct) > 1 else 1
    if spacing > 0.9:
        return stamps_of_months(
            np.floor(numbers + 1e-3).astype(np.int64) * 12 + 6, calendar, "year"
        )
    if spacing > 0.075:
        # The slack takes 1950.08, rounded from 1950.083, as February.
        return stamps_of_months(np.floor(numbers * 12 + 0.1).astype(np.int64), calendar, "month")
    start = month_start(calendar, whole * 12)
    days = start + (numbers - whole) * (month_start(calendar, whole * 12 + 12) - start)
    if spacing > 0.9 / 366:
        days = np.floor(days + 0.25) + 0.5
    return Stamps(calendar, days)


def stamps_of_months(months: Ints, calendar: str, unit: Unit) -> Stamps:
    start = month_start(calendar, months)
    if unit == "year":
        return Stamps(calendar, start + 1, unit=unit)
    return Stamps(calendar, (start + month_start(calendar, months + 1)) / 2, unit=unit)


def stamps_from_packed_dates(numbers: Floats, calendar: str) -> Stamps:
    """Read YYYYMMDD with an optional fraction of a day, or with HH, HHMM or HHMMSS after it."""
    whole = np.floor(numbers).astype(np.int64)
    fraction = numbers - whole
    for per_larger in (60, 60, 24)[3 - np.clip((len(str(whole.min())) - 8) // 2, 0, 3) :]:
        whole, part = np.divmod(whole, 100)
        if part.max() > per_larger:
            raise InputError(f"{numbers[part.argmax()]:.0f} is no date; set `date_format`")
        fraction = (part + fraction) / per_larger
    stamps = stamps_of_dates(
        whole // 10000, whole // 100 % 100, (whole % 100).astype(float), calendar
    )
    return Stamps(calendar, stamps.days + fraction)


def stamps_of_parts(parts: Mapping[str, Floats], calendar: str) -> Stamps:
    """From a `year` with a `month` or `day_of_year`, and any `day`, `hour`, `minute`, `second`."""
    years, ones = parts["year"].astype(np.int64), np.ones(len(parts["year"]))
    if "day_of_year" in parts:
        days = month_start(calendar, 12 * years) + parts["day_of_year"] - 1
        if (wrong := month_of(calendar, days) // 12 != years).any():
            row = wrong.argmax()
            raise InputError(
                f"{years[row]} has no day {parts['day_of_year'][row]:g} in the {calendar} calendar"
            )
    else:
        months = parts["month"].astype(np.int64)
        days = stamps_of_dates(years, months, parts.get("day", ones), calendar).days
        if "day" not in parts:
            return stamps_of_months(years * 12 + months - 1, calendar, "month")
    return Stamps(calendar, days + time_of_day(parts))


def time_of_day(parts: Mapping[str, Floats]) -> Floats | float:
    """In days."""
    per_day = {"hour": 24, "minute": 1440, "second": 86400}
    for part in per_day:
        most = 24 if part == "hour" else 60
        if part in parts and not 0 <= parts[part].min() <= parts[part].max() <= most:
            raise InputError(f"the {part}s run from {parts[part].min():g} to {parts[part].max():g}")
    return sum(parts[part] / count for part, count in per_day.items() if part in parts)


def stamps_of_dates(years: Ints, months: Ints, days: Floats, calendar: str) -> Stamps:
    """From dates in parts; `days` count from 1 and may have a fraction."""
    numbers = years * 12 + months - 1
    start = month_start(calendar, numbers)
    length = month_start(calendar, numbers + 1) - start
    wrong = (months < 1) | (months > 12) | (days < 1) | (days >= length + 1)
    if wrong.any():
        i = int(wrong.argmax())
        raise InputError(
            f"{years[i]:04d}-{months[i]:02d}-{int(days[i]):02d} is no date in the {calendar} "
            "calendar; check it, or set `calendar`"
        )
    return Stamps(calendar, start + days - 1)
