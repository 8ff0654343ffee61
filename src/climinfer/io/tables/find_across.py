"""Proposing the columns across which a table's time runs, as in one of years by months."""

import re

from climinfer.io.calendars import MONTH_NAMES, month_of_name
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import bare_name, is_number, is_time_name, is_value
from climinfer.io.tables.find_dates import middle_of_season, unnamed_time_column
from climinfer.io.tables.numbers import is_numeric
from climinfer.io.tables.settings import Across
from climinfer.io.tables.table import Table

_LEAST_LIKE_ENGLISH = 4
"""So many of twelve months have the same first three letters in most languages of Europe."""
_MONTH_COLUMN_NAMES = ("month", "mon", "mo", "mm")
_NUMBERED_NAME = re.compile(r"(?P<stem>|d|day|value|m|month)0*(?P<number>\d+)")


def propose_across(table: Table, settings: Dataset, remarks: Remarks) -> Across | None:
    """Columns of days, months or dates; None if there are none, or the study names its columns."""
    asked_names = [name for name in (settings.variable, *(settings.columns or [])) if name]
    if settings.members or any(table.columns_named(name) for name in asked_names):
        return None

    across = None
    names_time = any(map(is_time_name, table.names)) or settings.names_its_dates
    if names_time or unnamed_time_column(table, taken=set()) is not None:
        across = _days(table) or _english_months(table) or _foreign_months(table)
        if across is None and not asked_names:
            _warn_of_numbered_months(table, remarks)
    if across is None and not names_time:
        across = _dates(table)
    if across:
        first, last = across.columns
        remarks.notes.append(f"the columns {first} to {last} are read as {across.part}s")
    return across


def numbered_columns(table: Table, count: int) -> list[int] | None:
    """Columns that are named alike but for the numbers 1 to `count`, in the order of those."""
    by_stem: dict[str, dict[int, int]] = {}
    for column, name in enumerate(table.names):
        if match := _NUMBERED_NAME.fullmatch(bare_name(name)):
            column_of_number = by_stem.setdefault(match["stem"], {})
            column_of_number[int(match["number"])] = column
    numbers = range(1, count + 1)
    for column_of_number in by_stem.values():
        if all(number in column_of_number for number in numbers):
            return [column_of_number[number] for number in numbers]
    return None


def _first_and_last(table: Table, columns: list[int]) -> tuple[str, str]:
    return table.reference(columns[0]), table.reference(columns[-1])


def _days(table: Table) -> Across | None:
    """31 numbered columns, where another gives the month."""
    has_months = any(bare_name(name) in _MONTH_COLUMN_NAMES for name in table.names)
    if not has_months:
        return None
    columns = numbered_columns(table, 31)
    return Across(part="day", columns=_first_and_last(table, columns)) if columns else None


def _english_months(table: Table) -> Across | None:
    """Twelve columns named for the twelve months, or else for the twelve running seasons."""
    for month_of in (month_of_name, middle_of_season):
        columns = [column for column, name in enumerate(table.names) if month_of(name)]
        months = {month_of(table.names[column]) for column in columns}
        if len(months) == len(columns) == 12:
            return Across(part="month", columns=_first_and_last(table, columns))
    return None


def _foreign_months(table: Table) -> Across | None:
    """Twelve neighbouring columns of numbers, some of which begin like English months in turn."""
    names = [bare_name(name) for name in table.names]
    may_be_month = [
        name != "" and not is_time_name(name) and is_numeric(cells)
        for name, cells in zip(table.names, table.columns, strict=True)
    ]
    for first in range(len(names) - 11):
        columns = list(range(first, first + 12))
        twelve_names = [names[column] for column in columns]
        if len(set(twelve_names)) < 12 or not all(may_be_month[column] for column in columns):
            continue
        for first_month in range(1, 13):
            if _count_like_english(twelve_names, first_month) >= _LEAST_LIKE_ENGLISH:
                ends = _first_and_last(table, columns)
                return Across(part="month", columns=ends, first_month=first_month)
    return None


def _count_like_english(twelve_names: list[str], first_month: int) -> int:
    """How many have the first three letters of their month, if the first is `first_month`."""
    months = MONTH_NAMES[first_month - 1 :] + MONTH_NAMES[: first_month - 1]
    return sum(name[:3] == month[:3] for name, month in zip(twelve_names, months, strict=True))


def _warn_of_numbered_months(table: Table, remarks: Remarks) -> None:
    """Just twelve numbered columns may be months, but may also be members."""
    columns = numbered_columns(table, 12)
    if columns and not numbered_columns(table, 13):
        first, last = _first_and_last(table, columns)
        remarks.warnings.append(
            "twelve numbered columns are read as series of their own; if they are months, say "
            f"`table: {{across: {{part: month, columns: [{first}, {last}]}}}}`"
        )


def _dates(table: Table) -> Across | None:
    """Three or more columns that are named by dates or years."""
    columns = [column for column, name in enumerate(table.names) if _is_date_or_year(name)]
    if len(columns) < 3:
        return None
    return Across(part="date", columns=_first_and_last(table, columns))


def _is_date_or_year(name: str) -> bool:
    if is_number(name):
        return name.isdigit() and len(name) == len("YYYY")
    return is_value(name)
