"""Cutting the lines of a table into named columns, as its layout says."""

import csv
import re
from collections import Counter
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from climinfer.core.errors import InputError, counted, listing
from climinfer.io.run import Remarks
from climinfer.io.tables.cells import FOOTNOTE_MARKS, is_missing, is_time_name, is_value, is_word
from climinfer.io.tables.settings import Layout
from climinfer.io.tables.table import Table

RULE = re.compile(r"[-=_+|\s]*[-=_]{3}[-=_+|\s]*")
"""A line that is drawn across a table."""
COMMENT = re.compile(r"\s*\"?(#(?!N/A)|%)")
_BLANK = re.compile(r"[\s,;\"]*|[ \"-]*[,;\t][\s,;\"-]*")
"""A line with nothing but separators, quotes and dashes."""
_QUOTED_OR_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')

_RowsByLine = dict[int, list[str]]
"""The cells of each row, by the index of its line."""


def content_lines(lines: list[str], layout: Layout) -> list[int]:
    """The indices of the lines that the layout keeps, without blank ones, rules and comments."""
    kept = range(layout.skip or 0, len(lines) - (layout.footer or 0))
    content = [line for line in kept if _has_content(lines[line])]
    if content:
        return content
    if layout.skip or layout.footer:
        raise InputError("`skip` and `footer` leave no line")
    raise InputError("the file is empty")


def _has_content(line: str) -> bool:
    return not (
        _BLANK.fullmatch(line)
        or RULE.fullmatch(line)
        or COMMENT.match(line)
        or line.lower().startswith("sep=")  # Excel's hint at the separator.
    )


def split_line(line: str, layout: Layout) -> list[str]:
    """The cells of a line, without quotes or the blanks around them."""
    if layout.widths:
        edges = accumulate(layout.widths, initial=0)
        cells = [line[start:stop].strip() for start, stop in pairwise(edges)]
        return cells + line[sum(layout.widths) :].split()
    if layout.separator == "space":
        if '"' not in line:
            return line.split()
        return [cell.strip('"') for cell in _QUOTED_OR_WORD.findall(line)]
    separator = "\t" if layout.separator == "tab" else str(layout.separator)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip() for cell in cells]


def cut_table(lines: list[str], layout: Layout, remarks: Remarks) -> Table:
    """The table, by a layout that says how to split it and where it begins and ends.

    The *width* of a row or table is its number of cells.
    """
    rows = {line: split_line(lines[line], layout) for line in content_lines(lines, layout)}
    names = list(layout.names) if layout.names else rows.pop(min(rows))
    rows = _without_repeated_headers(rows, names, remarks)
    if not rows:
        raise InputError("there are no rows below the header")
    is_spaced = layout.separator == "space" or bool(layout.widths)
    if is_spaced:
        _drop_trailing_words(rows, len(names), remarks)

    usual_width = _usual_width(rows)
    if len(names) == usual_width - 1 and not _end_in_gaps(rows, usual_width):
        _check_row_names(names, rows)
        names = ["", *names]
    if usual_width > len(names):  # As where rows end in a separator.
        names = [*names, ""]
    width = len(names)
    truncation = _check_widths(rows, min(usual_width, width), width, is_spaced, remarks)

    padded_rows = (row[:width] + [""] * (width - len(row)) for row in rows.values())
    table = Table(
        names=names,
        columns=[list(cells) for cells in zip(*padded_rows, strict=True)],
        lines=np.array(list(rows)) + 1,
        separator="space" if is_spaced else str(layout.separator),
        prose=lines[: min(rows)] + lines[max(rows) + 1 :],
        truncation=truncation,
    )
    units = {table.find(name, "table"): unit for name, unit in layout.units.items()}
    return replace(table, units=units)


def _without_repeated_headers(rows: _RowsByLine, names: list[str], remarks: Remarks) -> _RowsByLine:
    repeats = sum(row == names for row in rows.values())
    if not repeats:
        return rows
    remarks.notes.append(f"the header is repeated {counted(repeats, 'time')} and skipped")
    return {line: row for line, row in rows.items() if row != names}


def _drop_trailing_words(rows: _RowsByLine, width: int, remarks: Remarks) -> None:
    """Cut off words after a row's last number, such as "Provisional", unless all rows have some."""

    def ends_in_words(row: list[str]) -> bool:
        last_cell, extra_cells = row[width - 1], row[width:]
        is_complete = is_value(last_cell.rstrip(FOOTNOTE_MARKS)) or is_missing(last_cell)
        return is_complete and all(map(is_word, extra_cells))

    wordy_lines = [line for line, row in rows.items() if len(row) > width and ends_in_words(row)]
    if 0 < len(wordy_lines) < len(rows):
        endings = dict.fromkeys(" ".join(rows[line][width:]) for line in wordy_lines)
        remarks.notes.append(
            f"remarks at the end of {counted(len(wordy_lines), 'row')} are skipped: "
            f"{listing(endings, 3)}"
        )
        for line in wordy_lines:
            rows[line] = rows[line][:width]


def _usual_width(rows: _RowsByLine) -> int:
    """The commonest; of two that are equally common, the greater."""
    counts = Counter(map(len, rows.values()))
    return max(counts, key=lambda width: (counts[width], width))


def _end_in_gaps(rows: _RowsByLine, width: int) -> bool:
    """Whether the last cell is missing in every row of this width."""
    return all(is_missing(row[-1]) for row in rows.values() if len(row) == width)


def _check_row_names(names: list[str], rows: _RowsByLine) -> None:
    """Refuse a header that is one name short, unless the nameless column can be the first.

    R gives no heading to the names of its rows. If the header starts with time, then that must be
    in the second cell of a row, and not in the first.
    """
    line = min(rows)
    first_cell, second_cell = rows[line][0], rows[line][1]
    in_a_date = re.compile(r"\d[-/]\w")
    second_is_time = re.fullmatch(r"-?\d+(\.5)?", second_cell) or in_a_date.search(second_cell)
    if is_time_name(names[0]) and (in_a_date.search(first_cell) or not second_is_time):
        raise InputError(
            f"the header names {len(names)} columns, but line {line + 1} has {len(rows[line])}; "
            "name them all with `table: {skip, names}`"
        )


def _check_widths(
    rows: _RowsByLine, usual_width: int, width: int, is_spaced: bool, remarks: Remarks
) -> str:
    """Refuse rows that do not fit the table, and give the `Table.truncation` of the last.

    Between separators, several short rows have only left out their last values. A short row is
    *cut* if blanks separate the cells, if it is the last and no other is short, or if it has one
    cell.
    """
    first_line, last_line = min(rows), max(rows)
    full_width = usual_width
    if usual_width < width:  # Most rows are short, but the first may show what a full one has.
        full_width = max(usual_width, len(rows[first_line]))
    short_lines = [line for line, row in rows.items() if len(row) < full_width]

    truncation = ""
    for line, row in rows.items():
        is_cut = len(row) < usual_width and (
            is_spaced or short_lines == [last_line] or len(row) == 1
        )
        is_too_long = any(row[width:])
        if not (is_cut or is_too_long):
            continue
        fault = f"line {line + 1} has {counted(len(row), 'field')} where {usual_width} are expected"
        if is_cut and line == last_line:
            truncation = f"{fault}; the file may be truncated"
        elif is_spaced:
            raise InputError(f"{fault}; if they are aligned, give `table: {{widths}}`")
        else:
            raise InputError(fault)
    if short_lines and not truncation:
        remarks.warnings.append(
            f"lines {listing(line + 1 for line in short_lines)} are short; their last values are "
            "read as missing"
        )
    return truncation
