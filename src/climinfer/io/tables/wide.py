"""Tables whose time runs across the columns, turned into one row per step."""

import re
from dataclasses import replace

import numpy as np

from climinfer.core.errors import InputError
from climinfer.io.calendars import MONTH_NAMES, month_of_name
from climinfer.io.matching import USUAL_LABELS, folded
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import bare, is_number, is_time_name, is_value
from climinfer.io.tables.find_dates import middle_of_season, names_a_part, unnamed_time
from climinfer.io.tables.numbers import is_numeric
from climinfer.io.tables.settings import Across
from climinfer.io.tables.table import Table

_LEAST_LIKE_ENGLISH = 4
"""So many of twelve months have the same first letters in most languages of Europe."""


def proposed_across(table: Table, settings: Dataset, remarks: Remarks) -> Across | None:
    asked = [name for name in (settings.variable, *(settings.columns or [])) if name]
    if settings.members or any(table.named(name) for name in asked):
        return None

    def across(part: str, columns: list[int], **keys: int | None) -> Across:
        ends = table.reference(columns[0]), table.reference(columns[-1])
        remarks.notes.append(f"the columns {ends[0]} to {ends[1]} are read as {part}s")
        return Across.model_validate({"part": part, "columns": ends} | keys)

    named_time = any(map(is_time_name, table.names)) or settings.names_its_dates
    if named_time or unnamed_time(table, set()) is not None:
        monthly = any(bare(name) in ("month", "mon", "mo", "mm") for name in table.names)
        if monthly and (days := _numbered(table, 31)):
            return across("day", days)
        if months := _months(table):
            return across("month", months[0], first_month=months[1])
        if not asked and (numbers := _numbered(table, 12)) and not _numbered(table, 13):
            ends = ", ".join(map(table.reference, (numbers[0], numbers[-1])))
            remarks.warnings.append(
                "twelve numbered columns are read as series of their own; if they are months, say "
                f"`table: {{across: {{part: month, columns: [{ends}]}}}}`"
            )
    dated = [i for i, name in enumerate(table.names) if _is_date(name)]
    return across("date", dated) if len(dated) > 2 and not named_time else None


def _months(table: Table) -> tuple[list[int], int | None] | None:
    """Twelve columns, with the month of the first if their names are not English."""
    for month_of in (month_of_name, middle_of_season):
        english = [i for i, name in enumerate(table.names) if month_of(name)]
        if len({month_of(table.names[i]) for i in english}) == len(english) == 12:
            return english, None
    starts, cycle = [bare(name)[:3] for name in table.names], [m[:3] for m in MONTH_NAMES] * 2
    usable = [
        not (is_time_name(n) or not n) and is_numeric(c)
        for n, c in zip(table.names, table.columns, strict=True)
    ]
    for column in range(len(starts) - 11):
        for month in range(12):
            alike = np.char.equal(starts[column : column + 12], cycle[month : month + 12])
            distinct = len(set(map(bare, table.names[column : column + 12]))) == 12
            if (
                alike.sum() >= _LEAST_LIKE_ENGLISH
                and distinct
                and all(usable[column : column + 12])
            ):
                return list(range(column, column + 12)), month + 1
    return None


def _numbered(table: Table, count: int) -> list[int] | None:
    """Columns that are named alike but for the numbers 1 to `count`."""
    numbered: dict[str, dict[int, int]] = {}
    for i, name in enumerate(table.names):
        if match := re.fullmatch(r"(|d|day|value|m|month)0*(\d+)", bare(name)):
            numbered.setdefault(match[1], {})[int(match[2])] = i
    wanted = range(1, count + 1)
    complete = (found for found in numbered.values() if all(k in found for k in wanted))
    return next(([found[k] for k in wanted] for found in complete), None)


def _is_date(name: str) -> bool:
    return is_value(name) and (not is_number(name) or (name.isdigit() and len(name) == 4))


def unfolded(table: Table, across: Across, settings: Dataset, remarks: Remarks) -> Table:
    """With two last columns: one named like the `part`, and the values."""
    first, last = (table.find(name, "table") for name in across.columns)
    span = list(range(first, last + 1))
    steps = _steps(table, [i for i in span if table.names[i]] or span, across)
    asked = [*dict(settings.labels).values(), *settings.select]
    dates = settings.table and settings.table.dates
    asked += dict(dates).values() if dates else ()
    needed = {i for name in filter(None, asked) for i in table.named(name)}
    needed |= {int(name) - 1 for name in filter(None, asked) if name.isdecimal()}
    labels = {name for usual in USUAL_LABELS.values() for name in usual}
    time = unnamed_time(table, set(span))

    def name_of(i: int) -> str:
        """Other numbers, such as a year's mean, are no steps and lose their names."""
        name = table.names[i]
        timed = is_time_name(name) or names_a_part(name) or i == time
        label = i in needed or folded(name) in labels or not is_numeric(table.columns[i])
        return name if i not in span and (timed or label) else ""

    names = [name_of(i) for i in range(len(table.names))]
    blank = [""] * (len(table.lines) * len(steps))
    values = [cell for i in steps for cell in table.columns[i]]
    result = replace(
        table,
        names=[*names, across.part, settings.variable or "value"],
        columns=[
            *(
                table.columns[i] * len(steps) if name or i == time or i in needed else blank
                for i, name in enumerate(names)
            ),
            [step for step in steps.values() for _ in table.lines],
            values,
        ],
        lines=np.tile(table.lines, len(steps)),
        units={len(names) + 1: table.units[first]} if first in table.units else {},
    )
    unfinished = table.separator == "space" and not table.columns[last][-1] and not table.cut_short
    if across.part == "month" and (unfinished or (table.cut_short and last == len(names) - 1)):
        remarks.notes.append(f"the year on line {table.lines[-1]} is not complete")
        kept = [
            bool(cell) or line < table.lines[-1]
            for cell, line in zip(values, result.lines, strict=True)
        ]
        return replace(result.take(np.flatnonzero(kept)), cut_short="")
    return result


def _steps(table: Table, span: list[int], across: Across) -> dict[int, str]:
    """The month, day or date of each column that has one; flags may stand between them.

    Months before a row's own year count down from 0, and those after it up from 13.
    """
    if across.part == "date":
        dated = [i for i in span if is_value(table.names[i])]
        return {i: table.names[i] for i in dated or span}
    if across.part == "day":
        days = _numbered(table, 31) if len(span) > 31 else span
        if not days:
            raise InputError(f"`across` takes {len(span)} columns for the days of a month")
        return {i: str(day) for day, i in enumerate(days, 1)}
    named = {i: month_of_name(table.names[i]) or middle_of_season(table.names[i]) for i in span}
    months = {i: month for i, month in named.items() if month}
    if across.first_month or len(months) < min(len(span), 12):
        months = {i: ((across.first_month or 1) + k - 1) % 12 + 1 for k, i in enumerate(span)}
    if len(months) > 12 or not months:
        raise InputError(f"`across` takes {len(months)} columns for the months of a year")
    numbers = np.array(list(months.values()))
    if np.all(np.diff(numbers) % 12 == 1) and numbers[-1] < numbers[0]:
        if not across.year_of:
            ends = [table.names[i] for i in (span[0], span[-1])]
            settled = across.model_dump(mode="json", exclude_none=True) | {"year_of": "last"}
            raise InputError(
                f"a row runs from {ends[0]} to {ends[1]}, as a water year does, and its year may "
                f"be that of either; say `table: {{across: {{part: month, columns: [{ends[0]}, "
                f"{ends[1]}], year_of: last}}}}`, or `first`",
                {"table": {"across": settled}},
            )
        numbers = numbers[0] + np.arange(len(numbers)) - 12 * (across.year_of == "last")
    return dict(zip(months, map(str, numbers), strict=True))
