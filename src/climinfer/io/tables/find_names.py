"""Proposing the names of a table's columns: from its header, from a comment, or from its rows."""

import re

import numpy as np

from climinfer.core.errors import InputError, counted
from climinfer.io import units
from climinfer.io.calendars import MONTH_NAMES
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import are_dates, are_years, is_time_name, is_value, plain_numbers
from climinfer.io.tables.settings import Layout
from climinfer.io.tables.table import COMMENT, split

_HEADER_LINES = 4


def proposed_header(
    lines: list[str],
    above: list[int],
    start: int,
    rows: list[list[str]],
    layout: Layout,
    remarks: Remarks,
) -> Layout:
    """With the line of the header as `skip`, or else with `names`.

    above: the lines with content before `start`, the first row. rows: some that are complete.
    """
    width, nearest = len(rows[0]) if rows else 1, above[::-1][:_HEADER_LINES]
    if header := _header(lines, above, width, layout):
        line, names = header
        if line != above[0]:
            remarks.notes.append("text above the header is skipped")
        stated = _row_of_units([split(lines[i], layout) for i in nearest], names)
        if line != above[-1]:
            stated = stated or _units_below(lines[line], lines[above[-1]], names, layout)
        keys: dict[str, object] = {"skip": start, "names": names}
        if line == above[-1] and names == split(lines[line], layout):
            keys = {"skip": line} if line != above[0] else {}
        return layout.model_copy(update=keys).proposing(units=stated)
    comments = [line.strip().lstrip("#% ") for line in lines[:start] if COMMENT.match(line)]
    comments = [line for line in comments if line.strip("#%-= ")]
    options = filter(None, (_fitting(text, width, layout) for text in comments[::-1]))
    timed = [names for names in options if any(map(is_time_name, names))]
    found = min(timed, key=_count_of_units, default=None) or _evident_names(rows, remarks)
    if not found and comments and not re.search(r"[\[(:=]", comments[-1]):
        found = _fitting(comments[-1], width, layout)
    if not found:
        raise InputError(
            f"line {start + 1} starts a table of {counted(width, 'column')}, but the line above it "
            "does not name them; add a header, or name them with `table: {names: [...]}`"
        )
    return layout.model_copy(update={"skip": start if above else layout.skip, "names": found})


def _header(
    lines: list[str], above: list[int], width: int, layout: Layout
) -> tuple[int, list[str]] | None:
    """The line above the rows, or one higher up if only units and the like stand between."""
    nearest = above[:1] if layout.skip is not None else above[::-1][:_HEADER_LINES]
    fitting = [(line, names) for line in nearest if (names := _fitting(lines[line], width, layout))]
    if not fitting:
        return None
    below = split(lines[nearest[0]], layout)
    if all(not is_value(cell) or cell == "1" for cell in below):
        timed = [h for h in fitting if len(h[1]) == width and any(map(is_time_name, h[1]))]
        if timed:
            return min(timed, key=lambda header: _count_of_units(header[1]))
        if _count_of_units(below) == sum(map(bool, below)):
            return next((header for header in fitting if header[0] != nearest[0]), fitting[0])
    return fitting[0] if fitting[0][0] == nearest[0] else None


def _count_of_units(cells: list[str]) -> int:
    """A row of units may call its columns of time YYYY or yr, like a header."""
    return sum(units.is_usual(cell.strip("()[]")) or "^" in cell for cell in cells)


def _fitting(line: str, width: int, layout: Layout) -> list[str] | None:
    """The line as that many names, or as one fewer for rows that have names of their own."""
    names = split(line, layout)
    if layout.separator != "space":
        return names if len(names) >= width - 1 else None
    readings = (
        [name.strip() for name in line.split(",")] if line.count(",") + 1 == width > 1 else names,
        re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", line),
        re.split(r"\s{2,}", line.strip()),
    )
    fitting = next((reading for reading in readings if len(reading) == width), None)
    return fitting or (names if len(names) == width - 1 else None)


def _row_of_units(rows: list[list[str]], names: list[str]) -> dict[str, str]:
    """From a row of the header that calls itself so."""
    labelled = (r for r in rows if len(r) == len(names) and folded(r[0]) in ("unit", "units"))
    return _by_name(names[1:], next(labelled, [""])[1:], names)


def _units_below(header: str, line: str, names: list[str], layout: Layout) -> dict[str, str]:
    """Between blanks, each unit belongs to the name that stands nearest above it."""
    cells = split(line, layout)
    if layout.separator != "space" or len(cells) == len(names):
        return _by_name(names, cells, names)
    middles = np.array([np.mean(word.span()) for word in re.finditer(r"\S+", header)])
    if len(middles) != len(names):
        return {}
    owners = [np.abs(middles - np.mean(unit.span())).argmin() for unit in re.finditer(r"\S+", line)]
    return _by_name([names[k] for k in owners], line.split(), names)


def _by_name(owners: list[str], cells: list[str], names: list[str]) -> dict[str, str]:
    pairs = zip(owners, cells, strict=False)
    return {
        name: unit.strip("()[]") for name, unit in pairs if unit and name and names.count(name) == 1
    }


def _evident_names(rows: list[list[str]], remarks: Remarks) -> list[str] | None:
    """For a series without a header: a date and one value, or a year and its months."""
    columns = [list(column) for column in zip(*rows, strict=True)]
    if len(rows) < 2 or len(columns) < 2 or not (are_years(columns[0]) or are_dates(columns[0])):
        return None

    def counts_to(column: int, most: int) -> bool:
        numbers = plain_numbers(columns[column])
        return bool(np.isin(numbers, range(1, most + 1)).all()) and len(set(columns[0])) < len(rows)

    months = [name[:3].title() for name in MONTH_NAMES]
    years = are_years(columns[0])
    if len(columns) == 2:
        names = ["year" if years else "date", "value"]
    elif years and len(columns) == 3 and counts_to(1, 12):
        names = ["year", "month", "value"]
    elif years and len(columns) == 4 and counts_to(1, 12) and counts_to(2, 31):
        names = ["year", "month", "day", "value"]
    elif years and (len(columns) == 13 or (len(columns) == 14 and _ends_in_annual(rows))):
        names = ["year", *months, ""][: len(columns)]
        remarks.warnings.append(
            "there is no header, and the columns are read as a year and its twelve months; "
            "`table: {names}` settles this"
        )
        return names
    else:
        return None
    remarks.notes.append(f"there is no header, and the columns are read as {', '.join(names)}")
    return names


def _ends_in_annual(rows: list[list[str]]) -> bool:
    """Whether the last column is mostly the mean or the sum of the twelve before it."""
    numbers = np.array([plain_numbers(row[1:]) for row in rows])
    months, annual = numbers[:, :-1], numbers[:, -1]
    slack = 0.1 * months.std(axis=1)
    near = [np.abs(annual / count - months.mean(axis=1)) <= slack for count in (1, 12)]
    return bool(np.mean(near, axis=1).max() > 0.5)
