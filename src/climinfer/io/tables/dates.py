"""Reading the dates of a table's rows from the columns that its layout names."""

import re
from dataclasses import replace

import numpy as np

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError
from climinfer.io import time_units
from climinfer.io.calendars import calendar_name, day_number, month_start
from climinfer.io.run import Remarks
from climinfer.io.settings import Dataset
from climinfer.io.tables.cells import is_number, is_year_name
from climinfer.io.tables.find_dates import month_number
from climinfer.io.tables.numbers import to_numbers
from climinfer.io.tables.settings import Across, Dates
from climinfer.io.tables.table import Table
from climinfer.io.text_dates import clock_hours, is_clock, stamps_of_text
from climinfer.io.timeaxis import Stamps, stamps_from_numbers, stamps_of_parts, time_of_day


def date_columns(table: Table, dates: Dates | None, across: Across | None) -> dict[str, int]:
    """The column of each part. That of an unfolded table is its last but one."""
    stated = dates.model_dump(exclude_none=True) if dates else {}
    columns = {part: table.find(name, "table") for part, name in stated.items()}
    if across:
        if across.part != "date" and "date" in columns:
            columns["year"] = columns.pop("date")
        columns[across.part] = len(table.names) - 2
    needs = {"month": "year", "day": "month", "minute": "hour", "second": "minute"}
    for part in (part for part in columns if needs.get(part, part) not in columns):
        raise InputError(f"the dates have a {part} but no {needs[part]}; see `table: {{dates}}`")
    if "year" in columns and not {"month", "day_of_year"} & set(columns):
        columns["date"] = columns.pop("year")
    return columns


def days_that_exist(table: Table, columns: dict[str, int], settings: Dataset) -> Bools:
    """A table of months by days has cells for 31 days in each."""
    year, month, day = (_part(table, part, columns[part]) for part in ("year", "month", "day"))
    months, calendar = (12 * year + month - 1).astype(np.int64), _calendar(settings)
    return day <= month_start(calendar, months + 1) - month_start(calendar, months)


def read_dates(
    table: Table, columns: dict[str, int], unfolded: bool, settings: Dataset, remarks: Remarks
) -> Stamps:
    parts = {part: _part(table, part, i) for part, i in columns.items() if part != "date"}
    hours = parts.get("hour", np.zeros(1))
    if hours.min() > 0 and hours.max() == 24 and not settings.time_stamp:
        remarks.warnings.append(
            "the hours run to 24, so the steps are probably stamped at their ends; say "
            "`time_stamp: end` if so, or else `time_stamp: within`"
        )
    if "date" in columns:
        stamps = _whole_dates(table, columns["date"], settings, remarks)
        if parts and stamps.unit:
            raise InputError("the dates have an hour but no day; see `table: {dates}`")
        return replace(stamps, days=stamps.days + time_of_day(parts))
    if settings.date_format not in (None, "year"):
        raise InputError("`date_format` is for dates in one column, and these are in several")
    if unfolded and "month" in parts:  # A row may run over New Year.
        years, months = np.divmod(12 * parts["year"] + parts["month"] - 1, 12)
        parts |= {"year": years, "month": months + 1}
    return stamps_of_parts(parts, _calendar(settings))


def _calendar(settings: Dataset) -> str:
    return calendar_name(settings.calendar or "proleptic_gregorian")


def _part(table: Table, part: str, column: int) -> Floats:
    cells = table.columns[column]
    if part == "hour" and all(map(is_clock, cells)):
        return clock_hours(cells)
    if part == "month":
        numbered = {cell: month_number(cell) for cell in set(cells)}
        columns = list(table.columns)
        columns[column] = [numbered[cell] for cell in cells]
        table = replace(table, columns=columns)
    numbers = to_numbers(table, column, ".")
    if (gaps := np.isnan(numbers)).any():
        raise InputError(f"line {table.lines[gaps.argmax()]} has no complete date")
    if part == "hour" and (numbers.max() > 24 or all(len(cell) == 4 for cell in cells)):
        return numbers // 100 + numbers % 100 / 60
    return numbers


def _whole_dates(table: Table, column: int, settings: Dataset, remarks: Remarks) -> Stamps:
    cells, name, calendar = table.columns[column], table.names[column], _calendar(settings)
    stated = settings.date_format or ""
    if "%" in stated or not all(is_number(cell) and cell.count(".") < 2 for cell in cells):
        if stated and "%" not in stated:
            raise InputError(f"`date_format: {stated}` is for numbers, and '{name}' holds text")
        return stamps_of_text(cells, stated, calendar, lambda row: f"line {table.lines[row]}")
    numbers = to_numbers(table, column, "," if any("," in cell for cell in cells) else ".")
    if stated == "excel":
        origin = day_number("proleptic_gregorian", 1899, 12, 30)
        return Stamps("proleptic_gregorian", origin + numbers)
    heading = f"{name} {table.units.get(column, '')}".strip()
    if time_units.counts_backwards(stated or heading):
        remarks.notes.append(f"'{heading}' counts years before present, and the oldest comes first")
        years = time_units.years_before(numbers, stated or heading)
        return stamps_from_numbers(years, calendar, only_years=True)
    bracketed = re.search(r"[(\[](.*)[)\]]", name)
    units = stated or (bracketed[1] if bracketed else table.units.get(column, ""))
    if time_units.counts_from_origin(units):
        return Stamps(calendar, time_units.day_numbers(numbers, units, calendar, remarks))
    if stated not in ("", "year"):
        raise InputError(
            f"`date_format` is '{stated}'; give `excel`, `year`, a pattern with %, or units such "
            "as `days since 1900-01-01`"
        )
    if not stated and not is_year_name(name):
        _check_years(name, numbers, units, Remarks() if settings.names_its_dates else remarks)
    return stamps_from_numbers(numbers, calendar, only_years=stated == "year")


def _check_years(name: str, numbers: Floats, units: str, remarks: Remarks) -> None:
    """Numbers that nothing calls years may count something else."""
    remedy = "set `date_format` to `year`, or as in `days since 1900-01-01`"
    if time_units.per_day(units) or units.lower().startswith("month"):
        raise InputError(f"'{name}' counts {units} from an unknown date; {remedy}")
    if 10_000 < numbers.max() < 100_000:
        raise InputError(
            f"'{name}' holds numbers such as {numbers.max():g}, which may be spreadsheet dates; "
            "set `date_format` to `excel` or `year`"
        )
    yearly = "year" in f"{name} {units}".lower() or 1900 < numbers.max() < 2101
    if 0 <= numbers.min() <= 1 and not yearly:
        remarks.warnings.append(
            f"'{name}' starts at {numbers.min():g} and is read as years; {remedy}"
        )
