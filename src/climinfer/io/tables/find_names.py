"""Proposing the names of a table's columns: from its header, from a comment, or from its rows."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from climinfer.core.errors import InputError, counted
from climinfer.io import units
from climinfer.io.calendars import MONTH_NAMES
from climinfer.io.matching import folded
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import are_dates, are_years, is_time_name, is_value, plain_numbers
from climinfer.io.tables.cutting import COMMENT, split_line
from climinfer.io.tables.settings import Layout

_MOST_HEADER_LINES = 4
_WORD_WITH_BRACKETS = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?")
"""As in "Anomaly (degC)"."""
_BRACKETS = "()[]"
_ANNUAL_TOLERANCE = 0.1
"""How far a year's mean may be from that of its months, in standard deviations of those."""


class _Header(NamedTuple):
    line: int
    names: list[str]


def propose_header(
    lines: list[str],
    above: list[int],
    first_row: int,
    full_rows: list[list[str]],
    layout: Layout,
    remarks: Remarks,
) -> Layout:
    """The layout with the line of the header as `skip`, or else with `names`.

    first_row: the index of its line. above: those of the lines with content before it.
    full_rows: the cells of some rows that have the usual width.
    """
    width = len(full_rows[0]) if full_rows else 1
    header = _find_header(lines, above, width, layout)
    if header is None:
        names = _names_without_header(lines[:first_row], full_rows, width, layout, remarks)
        if not names:
            raise InputError(
                f"line {first_row + 1} starts a table of {counted(width, 'column')}, but the line "
                "above it does not name them; add a header, or name them with "
                "`table: {names: [...]}`"
            )
        skip = first_row if above else layout.skip
        return layout.model_copy(update={"skip": skip, "names": names})

    has_text_above = header.line != above[0]
    if has_text_above:
        remarks.notes.append("text above the header is skipped")
    header_units = _units_in_header(lines, above, header, layout)
    splits_like_rows = header.names == split_line(lines[header.line], layout)
    if header.line != above[-1] or not splits_like_rows:
        layout = layout.model_copy(update={"skip": first_row, "names": header.names})
    elif has_text_above:
        layout = layout.model_copy(update={"skip": header.line})
    return layout.proposing(units=header_units)


def _upwards(above: list[int]) -> list[int]:
    """The lines that may belong to the header, with the nearest to the rows first."""
    return above[::-1][:_MOST_HEADER_LINES]


def _find_header(lines: list[str], above: list[int], width: int, layout: Layout) -> _Header | None:
    """The line above the rows, or one higher up if only units and the like stand between."""
    # A stated `skip` leaves the header as the first line.
    searched = above[:1] if layout.skip is not None else _upwards(above)
    candidates = []
    for line in searched:
        if names := _as_names(lines[line], width, layout):
            candidates.append(_Header(line, names))
    if not candidates:
        return None

    nearest_line = searched[0]
    nearest_cells = split_line(lines[nearest_line], layout)
    may_be_units = all(cell == "1" or not is_value(cell) for cell in nearest_cells)
    if may_be_units:
        naming_time = [
            header
            for header in candidates
            if len(header.names) == width and any(map(is_time_name, header.names))
        ]
        if naming_time:
            return min(naming_time, key=lambda header: _count_units(header.names))
        filled_count = sum(map(bool, nearest_cells))
        if _count_units(nearest_cells) == filled_count:
            higher_up = (header for header in candidates if header.line != nearest_line)
            return next(higher_up, candidates[0])
    return candidates[0] if candidates[0].line == nearest_line else None


def _count_units(cells: list[str]) -> int:
    """This tells a header from a row of units that calls its columns of time YYYY or yr."""
    return sum(units.is_usual(cell.strip(_BRACKETS)) or "^" in cell for cell in cells)


def _as_names(line: str, width: int, layout: Layout) -> list[str] | None:
    """The line as `width` names, or as one fewer, for rows that have names of their own.

    Above rows with blanks between their cells, a header may be separated in other ways.
    """
    cells = split_line(line, layout)
    if layout.separator != "space":
        return cells if len(cells) >= width - 1 else None
    at_commas = [name.strip() for name in line.split(",")]
    if len(at_commas) == width and width > 1:
        return at_commas
    with_brackets = _WORD_WITH_BRACKETS.findall(line)
    at_wide_gaps = re.split(r"\s{2,}", line.strip())
    for names in (cells, with_brackets, at_wide_gaps):
        if len(names) == width:
            return names
    return cells if len(cells) == width - 1 else None


def _units_in_header(
    lines: list[str], above: list[int], header: _Header, layout: Layout
) -> dict[str, str]:
    """By name: from a row that starts with "units", or else from the last line below the names."""
    rows = [split_line(lines[line], layout) for line in _upwards(above)]
    labelled = _units_in_labelled_row(rows, header.names)
    if labelled or header.line == above[-1]:
        return labelled
    return _units_below_names(lines[header.line], lines[above[-1]], header.names, layout)


def _units_in_labelled_row(rows: list[list[str]], names: list[str]) -> dict[str, str]:
    for row in rows:
        if len(row) == len(names) and folded(row[0]) in ("unit", "units"):
            return _units_by_name(zip(names[1:], row[1:], strict=True), names)
    return {}


def _units_below_names(
    header_line: str, units_line: str, names: list[str], layout: Layout
) -> dict[str, str]:
    """Where blanks separate fewer units than names, each belongs to the name nearest above it."""
    cells = split_line(units_line, layout)
    if layout.separator != "space" or len(cells) == len(names):
        return _units_by_name(zip(names, cells, strict=False), names)
    name_middles = np.array([np.mean(word.span()) for word in re.finditer(r"\S+", header_line)])
    if len(name_middles) != len(names):
        return {}
    pairs = []
    for unit in re.finditer(r"\S+", units_line):
        nearest = np.abs(name_middles - np.mean(unit.span())).argmin()
        pairs.append((names[nearest], unit.group()))
    return _units_by_name(pairs, names)


def _units_by_name(pairs: Iterable[tuple[str, str]], names: list[str]) -> dict[str, str]:
    """From pairs of a name and a unit, for the names that are unique among `names`."""
    return {
        name: unit.strip(_BRACKETS)
        for name, unit in pairs
        if unit and name and names.count(name) == 1
    }


def _names_without_header(
    lines_above: list[str], rows: list[list[str]], width: int, layout: Layout, remarks: Remarks
) -> list[str] | None:
    """From a comment that names the time; else from the rows; else from the last comment."""
    comments = [line.strip().lstrip("#% ") for line in lines_above if COMMENT.match(line)]
    comments = [comment for comment in comments if comment.strip("#%-= ")]  # Not mere rules.
    readings = [_as_names(comment, width, layout) for comment in reversed(comments)]
    naming_time = [names for names in readings if names and any(map(is_time_name, names))]
    if naming_time:
        return min(naming_time, key=_count_units)
    if names := _evident_names(rows, remarks):
        return names
    # With a bracket, colon or equals sign, the last comment is rather a statement.
    if comments and not re.search(r"[\[(:=]", comments[-1]):
        return _as_names(comments[-1], width, layout)
    return None


def _evident_names(rows: list[list[str]], remarks: Remarks) -> list[str] | None:
    """For a series without a header: a date and one value, or a year and its months."""
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    width = len(columns)
    if len(rows) < 2 or width < 2:
        return None
    times = columns[0]
    starts_with_years = are_years(times)
    if starts_with_years and (width == 13 or (width == 14 and _ends_in_annual_value(rows))):
        remarks.warnings.append(
            "there is no header, and the columns are read as a year and its twelve months; "
            "`table: {names}` settles this"
        )
        names = ["year", *(month[:3].title() for month in MONTH_NAMES)]
        return names if width == 13 else [*names, ""]

    def counts_up_to(column: int, most: int) -> bool:
        return bool(np.isin(plain_numbers(columns[column]), range(1, most + 1)).all())

    years_repeat = starts_with_years and len(set(times)) < len(rows)
    if width == 2 and starts_with_years:
        names = ["year", "value"]
    elif width == 2 and are_dates(times):
        names = ["date", "value"]
    elif width == 3 and years_repeat and counts_up_to(1, most=12):
        names = ["year", "month", "value"]
    elif width == 4 and years_repeat and counts_up_to(1, most=12) and counts_up_to(2, most=31):
        names = ["year", "month", "day", "value"]
    else:
        return None
    remarks.notes.append(f"there is no header, and the columns are read as {', '.join(names)}")
    return names


def _ends_in_annual_value(rows: list[list[str]]) -> bool:
    """Whether most rows end in the mean of the twelve values before, or most in their sum."""
    numbers = np.array([plain_numbers(cells) for _year, *cells in rows])
    months, annual = numbers[:, :-1], numbers[:, -1]
    monthly_mean = months.mean(axis=1)
    slack = _ANNUAL_TOLERANCE * months.std(axis=1)
    is_mean = np.abs(annual - monthly_mean) <= slack
    is_sum = np.abs(annual / 12 - monthly_mean) <= slack
    return bool(is_mean.mean() > 0.5 or is_sum.mean() > 0.5)
