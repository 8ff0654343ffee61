"""Finding a table's time columns and reading their dates."""

import re
import time
from dataclasses import replace

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.calendars import calendar_name, day_number
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import is_number, is_time_name, is_value, month_of_name
from climinfer.io.tables.layout import Table
from climinfer.io.tables.numbers import to_numbers
from climinfer.io.timeaxis import Stamps, stamps_from_numbers, stamps_of_dates, stamps_of_months

_PARTS = {"month": ("month", "mon", "mo", "mm"), "day": ("day", "dy", "dd"), "hour": ("hour", "hr")}
_CLOCK = re.compile(
    r"[t ]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d*)?))? ?([ap]m)? ?(?:z|utc|[-+]\d\d:?(?:\d\d)?)?$", re.I
)
Date = tuple[int, int, float | None]


def time_columns(table: Table, label: str | None, remarks: Remarks) -> dict[str, int]:
    """The column of dates or years under `time`, with any columns of months, days and hours."""
    names = [folded(name) for name in table.names]
    parts = {
        part: i for part, usual in _PARTS.items() for i, name in enumerate(names) if name in usual
    }
    if label:
        found = [table.find(label, "labels")]
    else:
        found = [i for i, name in enumerate(names) if is_time_name(name)]
        found += [i for i in parts.values() if _has_text_dates(table.columns[i])]
        # Full dates say more than a year; a year with a month says more than a decimal year.
        found.sort(key=lambda i: (not _has_text_dates(table.columns[i]), not _is_year(names[i])))
        if "month" not in parts:
            found.sort(key=lambda i: -len(set(table.columns[i])))
    if not found and _has_text_dates(table.columns[0]):
        found = [0]
    if not found and not names[0] and _counts_years(table.columns[0]):
        found = [0]
    if not found:
        return {}
    if not label and not is_time_name(names[found[0]]):
        remarks.notes.append(f"column {found[0] + 1} is read as time")
    spare = {f"spare {i}": i for i in (*found[1:], *parts.values())}
    years = all(re.fullmatch(r"-?\d{1,5}(\.0*)?", cell) for cell in table.columns[found[0]])
    if "day" in parts and "month" not in parts:
        parts = {}
    return {"time": found[0]} | (parts if years else {}) | spare


def read_dates(table: Table, columns: dict[str, int], settings: Dataset) -> Stamps:
    calendar = calendar_name(settings.calendar or "proleptic_gregorian")
    cells, pattern = table.columns[columns["time"]], settings.date_format
    if "month" in columns:
        return _from_columns(table, columns, calendar)
    if pattern and "%" in pattern:
        dates = [_formatted(table, row, cell, pattern) for row, cell in enumerate(cells)]
    elif all(is_number(cell) and cell.count(".") < 2 for cell in cells):
        numbers = to_numbers(table, columns["time"], "," if any("," in c for c in cells) else ".")
        return _from_numbers(numbers, table.names[columns["time"]], calendar, pattern)
    else:
        dates = _spelled(table, cells)
    years, months = (np.array([date[k] for date in dates]) for k in (0, 1))
    days = np.array([date[2] or 1 for date in dates], dtype=float)
    stamps = stamps_of_dates(years, months, days, calendar)
    if all(date[2] is None for date in dates):
        return stamps_of_months(years * 12 + months - 1, calendar, "month")
    return stamps


def _is_year(name: str) -> bool:
    return name.startswith(("year", "yr"))


def _has_text_dates(column: list[str]) -> bool:
    return all(
        is_value(cell) and (not is_number(cell) or cell.count(".") > 1) for cell in column[:20]
    )


def _counts_years(column: list[str]) -> bool:
    """Whether row names are years rather than row numbers, which start near 1."""
    if not all(re.fullmatch(r"\d{3,4}\.?", cell) for cell in column):
        return False
    return len(column) > 2 and bool(np.all(np.diff([float(cell) for cell in column]) == 1))


def _from_numbers(numbers: Floats, name: str, calendar: str, pattern: str | None) -> Stamps:
    if pattern == "excel":
        return Stamps(
            "proleptic_gregorian", day_number("proleptic_gregorian", 1899, 12, 30) + numbers
        )
    if pattern not in (None, "year"):
        raise InputError(f"`date_format` is '{pattern}'; give `excel`, `year` or a pattern with %")
    if not pattern and not _is_year(folded(name)) and 10_000 < numbers.max() < 100_000:
        raise InputError(
            f"'{name}' holds numbers such as {numbers.max():g}, which may be spreadsheet dates; "
            "set `date_format` to `excel` or `year`"
        )
    return stamps_from_numbers(numbers, calendar, only_years=pattern == "year")


def _from_columns(table: Table, columns: dict[str, int], calendar: str) -> Stamps:
    named = [str(month_of_name(cell) or cell) for cell in table.columns[columns["month"]]]
    table = replace(
        table, columns=[named if i == columns["month"] else c for i, c in enumerate(table.columns)]
    )
    parts = {
        part: to_numbers(table, columns[part], ".") for part in ("time", *_PARTS) if part in columns
    }
    if (gaps := np.isnan(list(parts.values())).any(axis=0)).any():
        raise InputError(f"line {table.lines[gaps.argmax()]} has no complete date")
    years, months = parts["time"].astype(np.int64), parts["month"].astype(np.int64)
    days = parts.get("day", np.ones(len(years))) + parts.get("hour", 0) / 24
    stamps = stamps_of_dates(years, months, days, calendar)
    return (
        stamps if "day" in parts else stamps_of_months(years * 12 + months - 1, calendar, "month")
    )


def _formatted(table: Table, row: int, cell: str, pattern: str) -> Date:
    try:
        date = time.strptime(cell, pattern)
    except ValueError as error:
        raise InputError(
            f"line {table.lines[row]}: '{cell}' does not fit `date_format` {pattern}"
        ) from error
    day = date.tm_mday + date.tm_hour / 24 + date.tm_min / 1440
    return date.tm_year, date.tm_mon, day if re.search("%[dj]", pattern) else None


def _spelled(table: Table, cells: list[str]) -> list[Date]:
    """Read dates whose order of day and month the column itself settles."""
    dates, swappable = [], []
    for row, cell in enumerate(cells):
        date, either_way = _one_date(cell)
        if date is None:
            raise InputError(
                f"line {table.lines[row]}: '{cell}' is not a date with a full year; write "
                "YYYY-MM or YYYY-MM-DD, or set `date_format`"
            )
        dates.append(date)
        swappable.append(either_way)
    open_dates = [(m, int(d or 0)) for (_, m, d), s in zip(dates, swappable, strict=True) if s]
    if any(month > 12 for month, _ in open_dates):
        return [
            (year, int(day), month + day % 1) if swap and day else (year, month, day)
            for (year, month, day), swap in zip(dates, swappable, strict=True)
        ]
    if all(day <= 12 for _, day in open_dates) and any(m != d for m, d in open_dates):
        example = next(
            c for c, (_, m, d), s in zip(cells, dates, swappable, strict=True) if s and m != d
        )
        raise InputError(
            f"'{example}' may have the day or the month first; set `date_format`, as in '%d/%m/%Y'"
        )
    return dates


def _one_date(cell: str) -> tuple[Date | None, bool]:
    """The date, read day first where it is open, and whether day and month could be swapped."""
    fraction = 0.0
    if clock := _CLOCK.search(cell):
        hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
        fraction = hour / 24 + int(clock[2]) / 1440 + float(clock[3] or 0) / 86400
        cell = cell[: clock.start()]
    tokens = re.findall(r"^-\d+|\d+|[^\W\d_]{2,}", cell)
    words = [token for token in tokens if not token.lstrip("-").isdigit()]
    numbers = [token for token in tokens if token not in words]
    named = month_of_name(words[0]) if len(words) == 1 else None
    if len(tokens) not in (2, 3) or (words and not named):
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
    day = rest[1] + fraction if len(rest) > 1 else None
    return (year, rest[0], day), len(tokens) == 3 and not (named or year_first or "." in cell)
