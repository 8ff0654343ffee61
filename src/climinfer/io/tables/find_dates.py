"""Proposing the columns that make a table's dates."""

import re

import numpy as np

from climinfer.io.calendars import MONTH_INITIALS, month_of_name
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import (
    are_dates,
    are_years,
    bare,
    is_time_name,
    is_year_name,
    plain_numbers,
)
from climinfer.io.tables.settings import Dates
from climinfer.io.tables.table import Table
from climinfer.io.text_dates import is_clock

_PARTS = {
    "month": ("month|mon|mo|mth|monat|mes|mois", "mm?|seas", range(1, 13)),
    "day": ("day|dy|tag|jour|dia", "dd?|da", range(1, 32)),
    "day_of_year": ("doy|dayofyear|yday|jday|julian(day)?", "day|dy", range(1, 367)),
    "hour": ("hour|hr|stunde|hhmm", "hh?|time", range(2401)),
    "minute": ("minute", "mm|mi|min|mn", range(60)),
    "second": ("second", "ss|sec", range(61)),
}
"""For each: the names that say so, those that do only beside another part, and its values."""


def names_a_part(name: str) -> bool:
    return (
        any(re.fullmatch(clear, bare(name)) for clear, _, _ in _PARTS.values())
        or bare(name) == "mm"
    )


def middle_of_season(initials: str) -> int | None:
    """The month that a running season such as DJF stands for."""
    first = (MONTH_INITIALS * 2).find(initials) if len(initials) == 3 else -1
    return (first + 1) % 12 + 1 if first >= 0 else None


def month_number(cell: str) -> str:
    return str(month_of_name(cell) or middle_of_season(cell) or cell)


def proposed_dates(table: Table, settings: Dataset, remarks: Remarks) -> Dates | None:
    asked = [settings.variable, *(settings.columns or []), *(settings.members or [])]
    asked += [name for part, name in dict(settings.labels).items() if part != "time"]
    taken = {i for name in filter(None, asked) for i in table.named(name)}
    main = (
        table.find(settings.labels.time, "labels")
        if settings.labels.time
        else _named_time(table, taken)
    )
    if main is None:
        if (main := unnamed_time(table, taken)) is None:
            return None
        evident = are_dates(table.columns[main]) or not table.names[main]
        (remarks.notes if evident else remarks.warnings).append(
            f"the column '{table.reference(main)}' is read as time; `labels: {{time}}` or "
            "`table: {dates: false}` settles this"
        )
    found = {"date": main}

    def add(part: str) -> bool:
        column = _part(table, part, set(found.values()), taken)
        found.update({} if column is None else {part: column})
        return column is not None

    cells = table.columns[main]
    if all(re.fullmatch(r"-?\d{1,5}(\.0*)?", cell) for cell in cells):
        # With one row for each year, a day of the year is when something happened.
        daily = add("day") if add("month") else len(set(cells)) < len(cells) and add("day_of_year")
        if len(found) > 1:
            found = {"year": found.pop("date")} | found
    else:
        daily = are_dates(cells) and not any(
            ":" in cell or (len(cell) > 8 and cell.isdigit()) for cell in cells[:20]
        )
    for part in ("hour", "minute", "second") if daily else ():
        if not add(part):
            break
    return Dates(**{part: table.reference(column) for part, column in found.items()})


def _named_time(table: Table, taken: set[int]) -> int | None:
    names, columns = table.names, table.columns
    found = [
        i
        for i, name in enumerate(names)
        if i not in taken
        and (is_time_name(name) or (names_a_part(name) and are_dates(columns[i])))
        and not is_clock(columns[i][0])
    ]
    monthly = any(_part(table, "month", {i}, taken) is not None for i in found)

    def rank(i: int) -> tuple[bool, bool, int]:
        """Full dates say more than a year, and a year with its month more than a decimal one."""
        by_parts = monthly or _part(table, "day_of_year", {i}, taken) is not None
        return are_dates(columns[i]), by_parts and is_year_name(names[i]), len(set(columns[i]))

    return max(found, key=rank, default=None)


def unnamed_time(table: Table, taken: set[int]) -> int | None:
    """The first column whose cells show it to be time."""
    for i, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if i in taken or i > 3:
            continue
        if are_dates(cells) or are_years(cells) or (not name and _counts_years(cells)):
            return i
    return None


def _counts_years(cells: list[str]) -> bool:
    """Whether row names are years rather than row numbers, which start near 1."""
    if not all(re.fullmatch(r"\d{3,4}\.?", cell) for cell in cells):
        return False
    distinct = np.unique(plain_numbers(cells))
    return len(distinct) > 2 and bool(np.all(np.diff(distinct) == 1))


def _part(table: Table, part: str, others: set[int], taken: set[int]) -> int | None:
    """The column of a part of the date, beside the `others`."""
    clear, doubtful, allowed = _PARTS[part]
    for i, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if i in others or i in taken:
            continue
        if re.fullmatch(clear, bare(name)) or (part == "hour" and all(map(is_clock, cells[:20]))):
            return i
        if re.fullmatch(doubtful, bare(name)) and {i - 1, i + 1} & others:
            numbers = plain_numbers([month_number(cell) for cell in set(cells)])
            if np.isin(numbers, allowed).all():
                return i
    return None
