"""Unfolding a table whose time runs across the columns into one with a row for each step.

    year  Jan  Feb          year  month  value
    2000  1.5  2.5    ->    2000  1      1.5
                            2000  2      2.5

The columns of the file keep their indices, and the two new ones follow them.
"""

from dataclasses import replace

import numpy as np

from climinfer.core.errors import InputError
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import is_time_name, is_value
from climinfer.io.tables.columns import USUAL_LABEL_NAMES
from climinfer.io.tables.find_across import numbered_columns
from climinfer.io.tables.find_dates import (
    may_name_a_part,
    month_of_label,
    stated_date_columns,
    unnamed_time_column,
)
from climinfer.io.tables.numbers import is_numeric
from climinfer.io.tables.settings import Across
from climinfer.io.tables.table import Table


def step_column(unfolded: Table) -> int:
    """The new column with the month, day or date of each row."""
    return len(unfolded.names) - 2


def value_column(unfolded: Table) -> int:
    return len(unfolded.names) - 1


def without_new_columns(unfolded: Table) -> Table:
    count = step_column(unfolded)
    return replace(unfolded, names=unfolded.names[:count], columns=unfolded.columns[:count])


def unfold(table: Table, across: Across, settings: Dataset, remarks: Remarks) -> Table:
    """The table with a row for each cell under `across`: those of its first column come first."""
    first, last = (table.find(name, "table") for name in across.columns)
    if first > last:
        raise InputError(
            f"`across` runs from '{across.columns[0]}' to '{across.columns[1]}', which stands "
            "before it; give the columns in the table's order"
        )
    span = list(range(first, last + 1))
    step_of_column = _steps(table, span, across)
    repeated = _repeat_other_columns(table, span, len(step_of_column), settings)
    steps = [step for step in step_of_column.values() for _row in table.lines]
    values = [cell for column in step_of_column for cell in table.columns[column]]
    unfolded = replace(
        repeated,
        names=[*repeated.names, across.part, settings.variable or "value"],
        columns=[*repeated.columns, steps, values],
    )
    units = {value_column(unfolded): table.units[first]} if first in table.units else {}
    unfolded = replace(unfolded, units=units)

    if across.part == "month" and _last_year_is_in_progress(table, last):
        last_line = table.lines[-1]
        remarks.notes.append(f"the year on line {last_line} is not complete")
        has_happened = [
            line < last_line or cell != ""
            for cell, line in zip(values, unfolded.lines, strict=True)
        ]
        return replace(unfolded.take(np.flatnonzero(has_happened)), truncation="")
    return unfolded


def _last_year_is_in_progress(table: Table, last_month_column: int) -> bool:
    """Whether the last row stops before its last month."""
    if table.truncation:
        return last_month_column == len(table.names) - 1
    return table.separator == "space" and not table.columns[last_month_column][-1]


def _repeat_other_columns(
    table: Table, span: list[int], step_count: int, settings: Dataset
) -> Table:
    """The table's rows once for each step, with only its dates and labels left in them.

    The columns of the `span`, and other numbers such as a year's mean, lose their names and cells.
    """
    asked = _columns_in_keys(table, settings)
    unnamed_time = unnamed_time_column(table, taken=set(span))

    def is_date_or_label(column: int) -> bool:
        name = table.names[column]
        if is_time_name(name) or may_name_a_part(name) or column == unnamed_time:
            return True
        is_label = column in asked or folded(name) in USUAL_LABEL_NAMES
        return is_label or not is_numeric(table.columns[column])

    blank = [""] * (len(table.lines) * step_count)
    names = []
    columns = []
    for column, cells in enumerate(table.columns):
        name = table.names[column] if column not in span and is_date_or_label(column) else ""
        is_read = name != "" or column == unnamed_time or column in asked
        names.append(name)
        columns.append(cells * step_count if is_read else blank)
    return replace(table, names=names, columns=columns, lines=np.tile(table.lines, step_count))


def _columns_in_keys(table: Table, settings: Dataset) -> set[int]:
    """Those that `labels`, `select` or `dates` name or number."""
    names = [*dict(settings.labels).values(), *settings.select, *stated_date_columns(settings)]
    columns = set()
    for name in filter(None, names):
        columns.update(table.columns_named(name))
        if name.isdecimal():
            columns.add(int(name) - 1)
    return columns


def _steps(table: Table, span: list[int], across: Across) -> dict[int, str]:
    """The month, day or date of each column in the span that has one. Flags may stand between."""
    named = [column for column in span if table.names[column]]
    columns = named or span
    if across.part == "date":
        dated = [column for column in columns if is_value(table.names[column])]
        return {column: table.names[column] for column in dated or columns}
    if across.part == "day":
        days = numbered_columns(table, 31) if len(columns) > 31 else columns
        if not days:
            raise InputError(f"`across` takes {len(columns)} columns for the days of a month")
        return {column: str(day) for day, column in enumerate(days, 1)}
    return {column: str(month) for column, month in _months(table, columns, across).items()}


def _months(table: Table, columns: list[int], across: Across) -> dict[int, int]:
    """The month of each column, counted from January of the row's year as 1.

    So in a row from October to September, October is 10 and September 21 if the row's year is that
    of its first month, and they are -2 and 9 if it is that of its last.
    """
    month_of_column = _calendar_months(table, columns, across.first_month)
    months = list(month_of_column.values())
    runs_over_new_year = np.all(np.diff(months) % 12 == 1) and months[-1] < months[0]
    if not runs_over_new_year:
        return month_of_column
    if not across.year_of:
        first, last = table.names[columns[0]], table.names[columns[-1]]
        settled = across.model_dump(mode="json", exclude_none=True) | {"year_of": "last"}
        raise InputError(
            f"a row runs from {first} to {last}, as a water year does, and its year may "
            f"be that of either; say `table: {{across: {{part: month, columns: [{first}, "
            f"{last}], year_of: last}}}}`, or `first`",
            guess={"table": {"across": settled}},
        )
    first_month = months[0] - 12 if across.year_of == "last" else months[0]
    return {column: month for month, column in enumerate(month_of_column, first_month)}


def _calendar_months(table: Table, columns: list[int], first_month: int | None) -> dict[int, int]:
    """From 1 to 12: by the columns' names if enough say so, or else counted from `first_month`."""
    month_of_column = {}
    for column in columns:
        if month := month_of_label(table.names[column]):
            month_of_column[column] = month
    if first_month or len(month_of_column) < min(len(columns), 12):
        counted_on = enumerate(columns, first_month or 1)
        month_of_column = {column: (month - 1) % 12 + 1 for month, column in counted_on}
    if not 1 <= len(month_of_column) <= 12:
        raise InputError(f"`across` takes {len(month_of_column)} columns for the months of a year")
    return month_of_column
